// The second view: hours of trends, the latest impulse response, and the alarm history.

import { renderAlarmList } from "./banner.js";
import { Chart, roundUp } from "./chart.js";
import { byId, changed, choice, element, setAttribute, show } from "./dom.js";
import { drawClasses } from "./overview.js";
import { minutePoints } from "./pens.js";
import { Surface, clockTicks } from "./surface.js";
import { clock } from "./time.js";

const HOUR_S = 3600;
const TICK_STEPS_S = [600, 900, 1800, HOUR_S, 2 * HOUR_S, 4 * HOUR_S, 12 * HOUR_S];
const MAX_TICKS = 9;
const BANDS = ["lf", "mf", "hf"];
/** A curve begins at its band's delay, and has a value this often. */
const RESPONSE_STEP_S = 2;
const RESPONSE_LAGS_S = [-40, 200];
const RESPONSE_TICKS = [0, 60, 120, 180].map((lag_s) => [lag_s, `${lag_s} s`]);

const single = (value, digits) => [{ name: "now", colour: "fhr1", value, digits }];
const byBand = (value, digits) =>
  BANDS.map((band) => ({
    name: band.toUpperCase(),
    colour: band,
    value: (minute) => value(minute.analyses, band),
    digits,
  }));
const fromZero = (least) => (values) => [0, roundUp(Math.max(least, ...values))];
const toTwenty = (round, value) => 20 * round(value / 20);

const TIMELINES = {
  baseline: {
    series: single((minute) => minute.baseline, 0),
    range: (values) => [
      toTwenty(Math.floor, Math.min(100, ...values) - 20),
      toTwenty(Math.ceil, Math.max(180, ...values)),
    ],
    backdrop(chart, minutes, { limits }) {
      chart.surface.box(chart.left, chart.y(limits.high_bpm), chart.right, chart.y(limits.low_bpm), "normal", 0.1);
      const top = chart.bottom - 0.2 * (chart.bottom - chart.top);
      chart.within(() => drawClasses(chart.surface, minutes, chart.x, top, chart.bottom));
    },
  },
  risk: {
    series: single((minute) => minute.risk, 3),
    range: (values, { risk_threshold }) => [0, Math.min(roundUp(Math.max(0.2, 1.2 * risk_threshold, ...values)), 1)],
    backdrop(chart, _, { risk_threshold }) {
      if (risk_threshold !== null) chart.level(risk_threshold, `Threshold ${risk_threshold.toFixed(3)}`);
    },
  },
  quiescent: { series: byBand((analyses, band) => analyses.quiescent?.[band], 1), range: fromZero(2) },
  stv: { series: single((minute) => minute.analyses.stv?.stv_ms, 1), range: fromZero(10) },
  delay: {
    series: byBand((analyses, band) => analyses.impulse_response?.[`${band}_delay_s`], 0),
    range: () => [-40, 80],
  },
};

const isNumber = (value) => typeof value === "number";

/** A curve whose delay was not found has no place on the axis, and is left out. */
function curves(minute) {
  const reading = minute?.analyses.impulse_response ?? {};
  const all = BANDS.map((band) => [band, reading[`${band}_response`], reading[`${band}_delay_s`]]);
  return all.filter(([, curve, delay_s]) => curve?.length && isNumber(delay_s));
}

function renderKey(figure, entries) {
  const items = entries.map(([text, colour]) => {
    const item = element("span", "", text);
    item.style.color = `var(--${colour})`;
    return item;
  });
  figure.querySelector(".key").replaceChildren(...items);
}

export class Trends {
  #chosen = { tab: "risk", fetus: "1", hours: "all" };
  #choices = {};
  #figures = {};

  constructor(onChange) {
    for (const name of Object.keys(this.#chosen)) {
      this.#choices[name] = choice(`trend-${name}`, (value) => {
        this.#chosen[name] = value;
        onChange();
      });
    }
    for (const name of [...Object.keys(TIMELINES), "response"]) {
      const figure = byId(`trend-${name}`);
      this.#figures[name] = { figure, surface: new Surface(figure.querySelector("canvas")) };
    }
  }

  render({ state, status, record, preferences }) {
    if (preferences.view !== "trends") return;
    const chosen = this.#chosen;
    if (!state?.twins) chosen.fetus = "1";
    for (const [name, showChoice] of Object.entries(this.#choices)) showChoice(chosen[name]);
    show("trend-fetus", state?.twins);
    setAttribute("trends-view", "data-tab", chosen.tab);
    if (!state) return;
    const end_s = Math.ceil(state.t_s / 60) * 60;
    const subject = [
      chosen,
      state.case,
      state.limits,
      state.risk_threshold,
      state.analysis,
      status,
      end_s,
      record.revision,
    ];
    if (!changed("trends-view", subject, innerWidth, innerHeight, preferences.theme)) return;

    renderAlarmList("alarm-history", record.all("alarms").toReversed(), state, false);
    const span_s = chosen.hours === "all" ? Math.max(end_s, HOUR_S) : chosen.hours * HOUR_S;
    const from_s = Math.max(end_s - span_s, 0);
    const minutes = record.minutes(Number(chosen.fetus)).filter((minute) => minute.t_s >= from_s);
    const current = status === "live" && state.analysis === "running" && end_s - minutes.at(-1)?.t_s <= 60;
    for (const name of Object.keys(TIMELINES))
      this.#drawTimeline(name, state, minutes, [from_s, from_s + span_s], current);
    this.#drawResponse(state, minutes);
  }

  #drawTimeline(name, state, minutes, span, current) {
    const { figure, surface } = this.#figures[name];
    const { series, range, backdrop } = TIMELINES[name];
    const latest = ({ value, digits }) => (current ? value(minutes.at(-1))?.toFixed(digits) : null) ?? "–";
    renderKey(
      figure,
      series.map((each) => [`${each.name} ${latest(each)}`, each.colour]),
    );
    if (!surface.width) return;
    const step_s = TICK_STEPS_S.find((each) => (span[1] - span[0]) / each <= MAX_TICKS) ?? 24 * HOUR_S;
    const started = state.case?.started_unix;
    // Charts that lie one above another share the times under the last.
    const label = (t_s) => (figure.nextElementSibling?.clientWidth ? "" : clock(started + t_s));
    const ticks = state.case ? [...clockTicks(started, ...span, step_s)].map((t_s) => [t_s, label(t_s)]) : [];
    const values = series.flatMap(({ value }) => minutes.map(value)).filter(isNumber);
    const chart = new Chart(surface, span, range(values, state), ticks);
    backdrop?.(chart, minutes, state);
    for (const { value, colour } of series) chart.line(minutePoints(minutes, value, chart.x, chart.y), colour);
    if (!values.length) chart.say("Nothing to show yet");
  }

  #drawResponse(state, minutes) {
    const { figure, surface } = this.#figures.response;
    const minute = minutes.findLast((each) => curves(each).length);
    const when = minute ? [[`at ${clock(state.case.started_unix + minute.t_s)}`, "soft"]] : [];
    renderKey(figure, [...curves(minute).map(([band]) => [band.toUpperCase(), band]), ...when]);
    if (!surface.width) return;
    const chart = new Chart(surface, RESPONSE_LAGS_S, [-1, 1], RESPONSE_TICKS);
    for (const [band, curve, delay_s] of curves(minute)) {
      const peak = Math.max(...curve.map(Math.abs)) || 1;
      const points = curve.map((value, index) => [chart.x(delay_s + index * RESPONSE_STEP_S), chart.y(value / peak)]);
      chart.line([[chart.left, chart.y(0)], [chart.x(delay_s), chart.y(0)], ...points], band);
    }
    if (!minute) chart.say("Nothing to show yet");
  }
}
