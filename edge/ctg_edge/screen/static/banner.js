// The alarm banner, the lists of alarms, and the plate that says when there is no data.

import { byId, changed, element, setAttribute, setClass, setText, show } from "./dom.js";
import { flash } from "./flash.js";
import { clock } from "./time.js";
import { STARS, alarmText, alarmTimes, presentText } from "./words.js";

const unacknowledged = (alarm) => alarm.acknowledged_s === null;
const advice = (alarm) => (alarm.end_s === null ? alarm.check : "Review the trace, then acknowledge to clear this.");

export function renderAlarmList(id, alarms, state, present) {
  if (!changed(id, alarms, state?.case, state?.twins)) return;
  const rows = alarms.map((alarm) => {
    const row = element(
      "li",
      "",
      element("b", "priority", `${STARS[alarm.priority]} ${alarm.priority.toUpperCase()}`),
      element("b", "", (present ? presentText : alarmText)(alarm, state.twins)),
      element("span", "", alarmTimes(alarm, state)),
      ...(present ? [element("span", "", advice(alarm))] : []),
    );
    row.dataset.priority = alarm.priority;
    return row;
  });
  byId(id).replaceChildren(...rows);
}

function headline({ status, state, connection }) {
  if (connection.needsToken) return { priority: "medium", text: "Not connected", check: "Give this screen's token." };
  if (status === "connecting") return { text: "Connecting" };
  if (status === "lost") {
    return {
      priority: "high",
      flashing: true,
      text: "No data: the box is not answering",
      when: connection.heard_unix ? `since ${clock(connection.heard_unix, true)}` : "",
      check: "This screen cannot show alarms. Watch the fetal monitor itself. Reconnecting…",
    };
  }
  const [alarm] = state.alarms;
  if (alarm) {
    const [text, when] = [presentText(alarm, state.twins), alarmTimes(alarm, state)];
    return { priority: alarm.priority, flashing: unacknowledged(alarm), text, when, check: advice(alarm) };
  }
  if (status === "silent") return { text: state.case ? "No data from the monitor" : "Waiting for the monitor" };
  if (state.standby) return { text: "Standby", check: "Fetal alarms start with the first fetal heart rate." };
  return { text: "Monitoring", when: `since ${clock(state.case.started_unix)}`, check: "No alarm now" };
}

function plate({ status, state }) {
  if (status === "lost") return ["NO DATA", "The box is not answering. This trace is not live."];
  if (status === "silent") return ["NO DATA", state.link.problem ?? "Nothing is coming from the monitor."];
  if (status === "live" && state.standby)
    return ["Standby", "The monitor is connected. Waiting for a fetal heart rate."];
  return null;
}

export function renderBanner(scene) {
  const alarms = scene.answering ? scene.state.alarms : [];
  const { priority = "none", flashing = false, text, when = "", check = "" } = headline(scene);
  setAttribute("banner", "data-priority", priority);
  setClass("banner", "unacknowledged", flashing);
  flash(byId("lamp"), flashing ? priority : null);
  setText("lamp-stars", STARS[priority] ?? "");
  setText("lamp-word", priority.toUpperCase());
  setText("banner-text", text);
  setText("banner-when", when);
  setText("banner-check", check);

  // Of the rest, name one that is still sounding, if any is.
  const others = alarms.slice(1);
  const next = others.find(unacknowledged) ?? others[0];
  show("more-alarms", next);
  if (next) {
    setAttribute("more-alarms", "data-priority", next.priority);
    setText("more-count", `+${others.length} more ${STARS[next.priority]}`);
    setText("more-text", presentText(next, scene.state.twins));
  }
  if (changed("banner", text, when, check, Boolean(next), innerWidth, innerHeight)) {
    setClass("banner", "crowded", false);
    const wanted =
      byId("banner-check").getBoundingClientRect().bottom - byId("banner-text").getBoundingClientRect().top;
    setClass("banner", "crowded", wanted > byId("banner").clientHeight - 2);
  }
  setClass("acknowledge", "urged", alarms.some(unacknowledged));
  renderAlarmList("alarms-now", alarms, scene.state, true);
  const title = priority === "none" ? "ctg-edge" : `${STARS[priority]} ${text}`;
  if (document.title !== title) document.title = title;

  const words = plate(scene);
  show("plate", words);
  setText("plate-text", words?.[0] ?? "");
  setText("plate-detail", words?.[1] ?? "");
  setClass(document.body, "no-data", scene.status === "lost" || scene.status === "silent");
}
