// What each chart of Trends plots against time: its series, its range, and what lies behind them.

import { roundUp } from "./chart.js";
import { drawClasses } from "./overview.js";
import { _, decimal } from "./words.js";

export const BANDS = ["lf", "mf", "hf"];
export const BAND_NAMES = { lf: _("slow"), mf: _("middle"), hf: _("fast") };

const single = (value, digits) => [{ name: _("now"), colour: "fhr1", value, digits }];
const byBand = (value, digits) =>
  BANDS.map((band) => ({
    name: BAND_NAMES[band],
    colour: band,
    value: (minute) => value(minute.analyses, band),
    digits,
  }));
const ofMother = (field, digits, name = _("last"), colour = "mhr") => ({
  name,
  colour,
  value: (remark) => remark.data[field],
  digits,
});
const fromZero = (least) => (values) => [0, roundUp(Math.max(least, ...values))];
/** At least from `low` to `high`, and wider by whole steps if the values need it. */
const around = (low, high, step) => (values) => [
  step * Math.floor(Math.min(low, ...values) / step),
  step * Math.ceil(Math.max(high, ...values) / step),
];

/** `mother` marks those that plot her readings, as dots. The others plot minutes, as lines. */
export const TIMELINES = {
  baseline: {
    series: single((minute) => (minute.category === "cannot assess" ? null : minute.baseline), 0),
    range: (values) => around(80, 180, 20)(values.flatMap((bpm) => [bpm - 20, bpm])),
    backdrop(chart, minutes, { limits }) {
      chart.surface.box(chart.left, chart.y(limits.high_bpm), chart.right, chart.y(limits.low_bpm), "normal", 0.1);
      const top = chart.bottom - 0.2 * (chart.bottom - chart.top);
      chart.within(() => drawClasses(chart.surface, minutes, chart.x, top, chart.bottom));
      const bpm = minutes.findLast((minute) => minute.reference)?.reference.baseline_bpm;
      if (bpm) chart.level(bpm, _("Reference baseline {bpm}", { bpm: Math.round(bpm) }), "baseline1", true);
    },
  },
  risk: {
    series: single((minute) => minute.risk, 3),
    extraKey: (minutes) => [_("alerts so far: {count}", { count: minutes.at(-1)?.alerts ?? 0 }), "suspicious"],
    range: (values, { risk_threshold }) => [0, Math.min(roundUp(Math.max(0.2, 1.2 * risk_threshold, ...values)), 1)],
    backdrop(chart, minutes, { risk_threshold }) {
      const { surface, top, bottom } = chart;
      if (risk_threshold !== null) {
        chart.level(risk_threshold, _("Threshold {score}", { score: decimal(risk_threshold, 3) }), "pathological");
      }
      for (const { t_s, alerts } of minutes.filter((minute, index) => minute.alerts > minutes[index - 1]?.alerts)) {
        surface.down(chart.x(t_s), top, bottom, "suspicious");
        const style = { align: 1, size: 0.72, bold: true };
        surface.text(String(alerts), chart.x(t_s) - 0.15 * surface.rem, top + 0.45 * surface.rem, "suspicious", style);
      }
    },
  },
  quiescent: { series: byBand((analyses, band) => analyses.quiescent?.[band], 1), range: fromZero(2) },
  stv: { series: single((minute) => minute.analyses.stv?.stv_ms, 1), range: fromZero(10) },
  delay: {
    series: byBand((analyses, band) => analyses.impulse_response?.[`${band}_delay_s`], 0),
    range: () => [-40, 80],
  },
  pressure: {
    mother: true,
    series: [
      ofMother("systolic_mmhg", 0, _("sys"), "lf"),
      ofMother("diastolic_mmhg", 0, _("dia"), "mf"),
      ofMother("pulse_bpm", 0, _("pulse")),
    ],
    range: around(40, 160, 20),
  },
  saturation: { mother: true, series: [ofMother("percent", 0)], range: around(90, 100, 10) },
  temperature: { mother: true, series: [ofMother("celsius", 1)], range: around(36, 40, 2) },
};
