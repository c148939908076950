// The second view: hours of trends of the fetus and the mother, the latest impulse response, and the alarm history.

import { renderAlarmList } from "./banner.js";
import { Chart } from "./chart.js";
import { byId, changed, choice, element, setText, show } from "./dom.js";
import { minutePoints } from "./pens.js";
import { Surface, clockTicks } from "./surface.js";
import { clock } from "./time.js";
import { BANDS, BAND_NAMES, TIMELINES } from "./timelines.js";
import { _, changesText, decimal, twin } from "./words.js";

const HOUR_S = 3600;
const TICK_STEPS_S = [600, 900, 1800, HOUR_S, 2 * HOUR_S, 4 * HOUR_S, 12 * HOUR_S];
const MAX_TICKS = 9;
const TICK_ROOM_REM = 3.5;
/** A curve begins at its band's delay, and has a value this often. */
const RESPONSE_STEP_S = 2;
const RESPONSE_LAGS_S = [-40, 200];
const RESPONSE_TICKS = [0, 60, 120, 180].map((lag_s) => [lag_s, `${lag_s} s`]);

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
    for (const button of byId("trend-fetus").children) setText(button, twin(button.value));
    for (const name of [...Object.keys(TIMELINES), "response"]) {
      const figure = byId(`trend-${name}`);
      this.#figures[name] = { figure, surface: new Surface(figure.querySelector("canvas")) };
    }
  }

  render({ state, status, record, preferences, view }) {
    if (view !== "trends") return;
    const chosen = this.#chosen;
    if (!state?.twins) chosen.fetus = "1";
    for (const [name, showChoice] of Object.entries(this.#choices)) showChoice(chosen[name]);
    show("trend-fetus", state?.twins);
    for (const figure of byId("figures").children) show(figure, figure.dataset.tab === chosen.tab);
    if (!state) return;
    const end_s = Math.ceil(state.t_s / 60) * 60;
    const subject = [chosen, state.case, state.limits, state.risk_threshold, state.analysis, status, end_s];
    const { clientWidth, clientHeight } = byId("trends-view");
    if (!changed("trends-view", subject, record.revision, clientWidth, clientHeight, preferences.theme)) return;

    renderAlarmList("alarm-history", record.all("alarms").toReversed(), state, false);
    const span_s = chosen.hours === "all" ? Math.max(end_s, HOUR_S) : chosen.hours * HOUR_S;
    const from_s = Math.max(end_s - span_s, 0);
    const minutes = record.minutes(Number(chosen.fetus)).filter((minute) => minute.t_s >= from_s);
    const readings = record.all("remarks").filter(({ kind, t_s }) => kind === "maternal" && t_s >= from_s);
    const current = status === "live" && state.analysis === "running" && end_s - minutes.at(-1)?.t_s <= 60;
    setText("trend-changes", current ? changesText(minutes.at(-1), state.case) : "");
    const rowsOf = (name) => (TIMELINES[name].mother ? readings : minutes);
    // All the words go in first, since they decide how much room each chart has.
    for (const name of Object.keys(TIMELINES)) this.#renderTimelineKey(name, rowsOf(name), current);
    this.#drawResponse(state, minutes);
    for (const name of Object.keys(TIMELINES)) this.#drawTimeline(name, state, rowsOf(name), [from_s, from_s + span_s]);
  }

  #renderTimelineKey(name, rows, current) {
    const { series, mother, extraKey } = TIMELINES[name];
    const latest = (value) => (mother ? rows.map(value).findLast(isNumber) : current && value(rows.at(-1)));
    const entries = series.map(({ name, colour, value, digits }) => [
      `${name} ${isNumber(latest(value)) ? decimal(latest(value), digits) : "–"}`,
      colour,
    ]);
    renderKey(this.#figures[name].figure, [...entries, ...(extraKey ? [extraKey(rows)] : [])]);
  }

  #drawTimeline(name, state, rows, span) {
    const { figure, surface } = this.#figures[name];
    const { series, range, backdrop, mother } = TIMELINES[name];
    if (!surface.width) return;
    const mostTicks = Math.min(surface.width / (TICK_ROOM_REM * surface.rem), MAX_TICKS);
    const step_s = TICK_STEPS_S.find((each) => (span[1] - span[0]) / each <= mostTicks) ?? 24 * HOUR_S;
    const started = state.case?.started_unix;
    // Charts that lie one above another share the times under the last.
    const next = figure.nextElementSibling;
    const shares = !next.hidden && next.id.replace("trend-", "") in TIMELINES;
    const label = (t_s) => (shares ? "" : clock(started + t_s));
    const ticks = state.case ? [...clockTicks(started, ...span, step_s)].map((t_s) => [t_s, label(t_s)]) : [];
    const values = series.flatMap(({ value }) => rows.map(value)).filter(isNumber);
    const chart = new Chart(surface, span, range(values, state), ticks);
    backdrop?.(chart, rows, state);
    for (const { value, colour } of series) {
      const points = minutePoints(rows, value, chart.x, chart.y);
      if (mother) chart.dots(points.filter(Boolean), colour);
      else chart.line(points, colour);
    }
    if (!values.length) chart.say(_("Nothing to show yet"));
  }

  #drawResponse(state, minutes) {
    const { figure, surface } = this.#figures.response;
    const minute = minutes.findLast((each) => curves(each).length);
    const when = minute ? [[clock(state.case.started_unix + minute.t_s), "soft"]] : [];
    renderKey(figure, [...curves(minute).map(([band]) => [BAND_NAMES[band], band]), ...when]);
    if (!surface.width) return;
    const chart = new Chart(surface, RESPONSE_LAGS_S, [-1, 1], RESPONSE_TICKS);
    for (const [band, curve, delay_s] of curves(minute)) {
      const peak = Math.max(...curve.map(Math.abs)) || 1;
      const points = curve.map((value, index) => [chart.x(delay_s + index * RESPONSE_STEP_S), chart.y(value / peak)]);
      chart.line([[chart.left, chart.y(0)], [chart.x(delay_s), chart.y(0)], ...points], band);
    }
    if (!minute) chart.say(_("Nothing to show yet"));
  }
}
