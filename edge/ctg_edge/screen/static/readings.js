// The numbers, the guideline class and the status line. Without live data they are blank.

import { byId, changed, element, setClass, setText, show } from "./dom.js";
import { clock } from "./time.js";
import { classOf } from "./words.js";

const BLANK = "---";
const FETAL_CHANNELS = ["fhr1", "fhr2"];
/** One fetus may be on either channel. A channel loses its tile once only the other has had a rate for this long. */
const UNUSED_S = 300;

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

function renderNumbers({ state, status }) {
  const live = status === "live";
  const rates = live ? state.rates : { fhr1: null, fhr2: null, mhr: null, toco: null };
  for (const [id, value] of Object.entries(rates)) renderTile(id, value);
  if (!state) return;

  const inUse = channelsInUse(state, rates);
  FETAL_CHANNELS.forEach((id, channel) => {
    show(id, inUse.includes(id));
    const part = (selector) => byId(id).querySelector(selector);
    const doubtful = live && state.false_signal[channel];
    const fetus = state.twins ? channel + 1 : 1;
    const minute = live && rates[id] !== null ? state.minutes.find((each) => each.fetus === fetus) : null;
    const pattern = [
      ["Baseline", minute?.baseline],
      ["variability", minute?.variability],
    ]
      .filter(([, value]) => typeof value === "number")
      .map(([name, value]) => `${name} ${Math.round(value)}`);
    setText(part("h2"), inUse.includes("fhr2") ? `${state.twins ? "Twin" : "FHR"} ${channel + 1}` : "FHR");
    setText(part(".aside"), `limits ${state.limits.low_bpm}–${state.limits.high_bpm}`);
    const caption = doubtful ? "? May not be the fetus" : pattern.join(", ");
    setText(part("p"), live && rates[id] === null ? "No signal" : caption);
    setClass(id, "doubtful", doubtful);
  });
}

/** For each fetus, its class and reasons; or one line on why there is none. */
function classes({ state, status }) {
  const none = (name, reason) => [{ heading: "", name, colour: "unknown", reasons: [reason] }];
  if (status !== "live") return none("No class", "There is no live data.");
  if (state.standby) return none("No class", "No fetal heart rate yet.");
  if (state.analysis === "starting") return none("Analysis starting", "Rate and signal alarms already work.");
  if (state.analysis === "unavailable") return none("Analysis unavailable", "Rate and signal alarms still work.");
  if (!state.minutes.length) return none("Cannot assess", "Too little trace so far.");
  return state.minutes.map((minute) => ({
    heading: `${state.twins ? `Twin ${minute.fetus} · ` : ""}${minute.guideline.toUpperCase()} `,
    ...classOf(minute),
    reasons: minute.reasons,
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
  const inBrief = (each) => element("span", "class", grade(each), element("span", "", sentence(each.reasons)));
  const inFull = (each) => element("div", "", grade(each), list(each.reasons));
  byId("classes").replaceChildren(...shown.map(inBrief));
  byId("reasons").replaceChildren(...shown.map(inFull));
}

function renderStatusLine({ state, answering, record, connection }) {
  const notices = state?.notices ?? [];
  const soundless = notices.find((notice) => /^no sound/i.test(notice));
  const others = notices.filter((notice) => notice !== soundless);
  if (record.incomplete) others.unshift("Some history cannot be read");
  if (connection.setup?.control === false) others.unshift("View only");
  show("synthetic", state?.case?.synthetic);
  show("no-sound", soundless);
  setText("no-sound-text", `${soundless}: alarms are not heard here`);
  setText("notices", others.join(" · "));
  setText("clock", answering && state.case ? clock(state.case.started_unix + state.t_s, true) : "");
}

export function renderReadings(scene) {
  renderNumbers(scene);
  renderClasses(scene);
  renderStatusLine(scene);
}
