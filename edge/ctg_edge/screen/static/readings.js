// The numbers, the guideline class and the status line. Without live data they are blank.

import { byId, changed, element, setAttribute, setClass, setText, show } from "./dom.js";
import { clock, countdown, duration } from "./time.js";
import { STARS, _, changesText, classOf, decimal, twin } from "./words.js";

const BLANK = "---";
const FETAL_CHANNELS = ["fhr1", "fhr2"];
/** One fetus may be on either channel. A channel loses its tile once only the other has had a rate for this long. */
const UNUSED_S = 300;
/** An older pulse from the cuff or the oximeter is no use in telling her heart from the fetus's. */
const OLDEST_PULSE_S = 900;
const NOTICE_WORDS = { "No GPIO": _("No alarm lamp is connected") };

let heard = { caseId: null };

function channelsInUse(state, rates) {
  if (heard.caseId !== state.case?.id) heard = { caseId: state.case?.id, fhr1: -Infinity, fhr2: -Infinity };
  for (const id of FETAL_CHANNELS) if (rates[id] !== null) heard[id] = state.t_s;
  const inUse = FETAL_CHANNELS.filter((id) => state.twins || heard[id] > Math.max(heard.fhr1, heard.fhr2) - UNUSED_S);
  return inUse.length ? inUse : ["fhr1"];
}

function renderTile(id, value) {
  setText(byId(id).querySelector("output"), value === null ? BLANK : String(Math.round(value)));
  setClass(id, "blank", value === null);
}

/** The line under a fetal rate, and whether it is stressed. */
function caption(state, rate, channel, fetus) {
  const deceleration_s = state.deceleration_s[fetus - 1];
  const lines = [];
  if (rate === null) lines.push(_("No signal"));
  else if (state.false_signal[channel]) lines.push(_("? May not be the fetus"));
  if (deceleration_s) lines.push(_("Deceleration {time}", { time: countdown(deceleration_s) }));
  if (lines.length) return [lines.join("\n"), rate !== null || deceleration_s];
  const { baseline = null, variability = null } = state.minutes.find((each) => each.fetus === fetus) ?? {};
  if (baseline !== null) lines.push(_("Baseline {bpm}", { bpm: Math.round(baseline) }));
  if (variability !== null) lines.push(_("variability {bpm}", { bpm: Math.round(variability) }));
  return [lines.join(", "), false];
}

function renderFetalTiles({ state, status, answering }, rates) {
  const live = status === "live";
  const inUse = channelsInUse(state, rates);
  FETAL_CHANNELS.forEach((id, channel) => {
    show(id, inUse.includes(id));
    const part = (selector) => byId(id).querySelector(selector);
    const fetus = state.twins ? channel + 1 : 1;
    const numbered = state.twins ? twin(fetus) : `${_("FHR")} ${channel + 1}`;
    setText(part("h2"), inUse.includes("fhr2") ? numbered : _("FHR"));
    setText(part(".aside"), `${state.limits.low_bpm}–${state.limits.high_bpm}`);
    const [text, stressed] = live ? caption(state, rates[id], channel, fetus) : ["", false];
    setText(part("p"), text);
    setClass(part("p"), "stressed", stressed);
    setClass(id, "doubtful", live && state.false_signal[channel]);
    const present = answering ? state.alarms.filter((alarm) => alarm.fetus === fetus && alarm.end_s === null) : [];
    const gravest = Object.keys(STARS).find((priority) => present.some((alarm) => alarm.priority === priority));
    setAttribute(id, "data-priority", gravest ?? "none");
  });
}

function renderMother({ state, status, answering }, rates) {
  const { pulse_bpm, blood_pressure, spo2_percent, temperature_celsius } = answering ? state.mother : {};
  const age = (reading) => (reading ? duration(state.t_s - reading.t_s) : "");
  const earlier = status === "live" && rates.mhr === null && state.t_s - pulse_bpm?.t_s <= OLDEST_PULSE_S;
  renderTile("mhr", earlier ? pulse_bpm.value : rates.mhr);
  setClass("mhr", "doubtful", earlier);
  setText(byId("mhr").querySelector("p"), earlier ? age(pulse_bpm) : "");
  show("vitals", blood_pressure || spo2_percent || temperature_celsius);
  for (const [id, reading, text] of [
    ["vital-pressure", blood_pressure, (each) => `${each.systolic_mmhg}/${each.diastolic_mmhg}`],
    ["vital-saturation", spo2_percent, ({ value }) => `${Math.round(value)}%`],
    ["vital-temperature", temperature_celsius, ({ value }) => `${decimal(value, 1)}°C`],
  ]) {
    setText(byId(id).querySelector("b"), reading ? text(reading) : "–");
    setText(byId(id).querySelector("small"), age(reading).replace(/( h \d\d) min/, "$1"));
  }
}

function renderNumbers(scene) {
  const rates = scene.status === "live" ? scene.state.rates : { fhr1: null, fhr2: null, mhr: null, toco: null };
  for (const id of [...FETAL_CHANNELS, "toco"]) renderTile(id, rates[id]);
  renderMother(scene, rates);
  if (scene.state) renderFetalTiles(scene, rates);
}

/** For each fetus, its class, reasons and changes; or one line on why there is none. */
function classes({ state, status }) {
  const none = (name, reason) => [{ heading: "", name, colour: "unknown", reasons: [reason], changes: "" }];
  if (status !== "live") return none(_("No class"), _("There is no live data."));
  if (state.standby) return none(_("No class"), _("No fetal heart rate yet."));
  if (state.monitoring_pause_s && state.rates.fhr1 === null && state.rates.fhr2 === null) {
    return none(_("No class"), _("Monitoring is paused"));
  }
  if (state.analysis === "starting") return none(_("Analysis starting"), _("Rate and signal alarms already work."));
  if (state.analysis === "unavailable") return none(_("Analysis unavailable"), _("Rate and signal alarms still work."));
  if (!state.minutes.length) return none(_("Cannot assess"), _("Too little trace so far."));
  return state.minutes.map((minute) => ({
    heading: `${state.twins ? `${twin(minute.fetus)} · ` : ""}${minute.guideline.toUpperCase()} `,
    ...classOf(minute),
    reasons: minute.reasons,
    changes: changesText(minute, state.case),
  }));
}

function grade({ heading, name, colour }) {
  const chip = element("b", "grade", element("small", "", heading), name);
  chip.style.setProperty("--grade", `var(--${colour})`);
  return chip;
}

function renderClasses(scene) {
  const shown = classes(scene);
  if (!changed("classes", shown)) return;
  const sentence = (reasons) => reasons.join(" · ").replace(/(\d) (?=[a-z])/g, "$1\u00a0");
  const list = (reasons) => element("ul", "", ...reasons.map((reason) => element("li", "", reason)));
  const changes = (each) => (each.changes ? [element("b", "changes", each.changes)] : []);
  const brief = (each) => element("span", "brief", element("span", "", sentence(each.reasons)), ...changes(each));
  byId("classes").replaceChildren(...shown.map((each) => element("span", "class", grade(each), brief(each))));
  const inFull = (each) => element("div", "", grade(each), list(each.reasons), ...changes(each));
  byId("reasons").replaceChildren(...shown.map(inFull));
}

function renderStatusLine({ state, answering, record, connection }) {
  const notices = state?.notices ?? [];
  const soundless = notices.find((notice) => /^no sound/i.test(notice));
  const others = notices.filter((notice) => notice !== soundless).map((notice) => NOTICE_WORDS[notice] ?? _(notice));
  if (record.incomplete) others.unshift(_("Some history cannot be read"));
  if (connection.setup?.control === false) others.unshift(_("View only"));
  show("no-sound", soundless);
  setText("notices", others.join(" · "));
  setText("clock", answering && state.case ? clock(state.case.started_unix + state.t_s, true) : "");
}

export function renderReadings(scene) {
  renderNumbers(scene);
  renderClasses(scene);
  renderStatusLine(scene);
}
