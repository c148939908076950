// The alarm banner, the lists of alarms, and the plate that says when there is no data.

import { byId, changed, element, setAttribute, setClass, setText, show } from "./dom.js";
import { flash } from "./flash.js";
import { clock } from "./time.js";
import { PRIORITY_WORDS, STARS, _, alarmText, alarmTimes, alsoText, isSounding, presentText } from "./words.js";

/** How many more sounding alarms get a line of their own under the banner. */
const OTHER_LINES = 2;

/** A technical alarm's advice may end in its cause, in brackets and in an engineer's words. */
function advice(alarm) {
  if (alarm.end_s !== null) return { check: _("Review the trace, then acknowledge to clear this.") };
  const [, check, cause] = (alarm.kind === "technical" && alarm.check.match(/^(.*?\.) \((.*)\)$/s)) || [];
  return check ? { check, cause } : { check: alarm.check };
}

export function renderAlarmList(id, alarms, state, present) {
  if (!changed(id, alarms, state?.case, state?.twins)) return;
  const rows = alarms.map((alarm) => {
    const { check, cause } = present ? advice(alarm) : {};
    const lines = [alarmTimes(alarm, state), alsoText(alarm), check, cause && `${_("For the installer")}: ${cause}`];
    const row = element(
      "li",
      "",
      element("b", "priority", `${STARS[alarm.priority]} ${PRIORITY_WORDS[alarm.priority]}`),
      element("b", "", (present ? presentText : alarmText)(alarm, state.twins)),
      ...lines.filter(Boolean).map((line) => element("span", "", line)),
    );
    row.dataset.priority = alarm.priority;
    return row;
  });
  byId(id).replaceChildren(...rows);
}

function headline({ status, state, connection }) {
  if (connection.needsToken) {
    return { priority: "medium", text: _("Not connected"), check: _("Give this screen's token.") };
  }
  if (status === "connecting") return { text: _("Connecting") };
  if (status === "lost") {
    return {
      priority: "high",
      flashing: true,
      text: _("No data: the box is not answering"),
      when: connection.heard_unix ? _("since {time}", { time: clock(connection.heard_unix, true) }) : "",
      check: _("This screen cannot show alarms. Watch the fetal monitor itself. Reconnecting…"),
    };
  }
  const [alarm] = state.alarms;
  if (alarm) {
    const [text, when, also] = [presentText(alarm, state.twins), alarmTimes(alarm, state), alsoText(alarm)];
    return { priority: alarm.priority, flashing: isSounding(alarm), text, when, also, check: advice(alarm).check };
  }
  if (state.alarm_test) {
    const check = _("You should hear three different sounds, and see each colour.");
    return { priority: state.alarm_test, flashing: true, text: _("Test of the alarms"), check };
  }
  if (state.monitoring_pause_s) return { text: _("Monitoring is paused"), check: _("The fetus is not being watched.") };
  if (status === "silent") return { text: state.case ? _("No data from the monitor") : _("Waiting for the monitor") };
  if (state.standby) return { text: _("Standby"), check: _("Fetal alarms start with the first fetal heart rate.") };
  const when = _("since {time}", { time: clock(state.case.started_unix) });
  return { text: _("Monitoring"), when, check: _("No alarm now") };
}

function plate({ status, state, view }) {
  if (status === "lost") return [_("NO DATA"), _("The box is not answering. This trace is not live.")];
  if (status === "connecting" || view === "past" || state.monitoring_pause_s) return null;
  if (status === "silent") return [_("NO DATA"), _("Nothing is coming from the monitor. Check its power and cable.")];
  return state.standby ? [_("Standby"), _("The monitor is connected. Waiting for a fetal heart rate.")] : null;
}

/** A trouble that is back must be named, even if acknowledged, wherever its earlier alarm reads "Ended". */
const isBack = (alarm, earlier) =>
  alarm.end_s === null && earlier.end_s !== null && alarm.id === earlier.id && alarm.fetus === earlier.fetus;

function renderOthers(lined, rest, twins) {
  if (changed("other-alarms", lined, twins)) {
    const lines = lined.map((alarm) => {
      const words = [presentText(alarm, twins), alsoText(alarm)].filter(Boolean).join(". ");
      const line = element("li", "", `${STARS[alarm.priority]} ${words}`);
      line.dataset.priority = alarm.priority;
      return line;
    });
    byId("other-alarms").replaceChildren(...lines);
  }
  const gravest = Object.keys(STARS).find((priority) => rest.some((alarm) => alarm.priority === priority));
  show("more-alarms", gravest);
  if (gravest) {
    setAttribute("more-alarms", "data-priority", gravest);
    setText("more-alarms", `+${rest.length} ${STARS[gravest]}`);
  }
}

/** Returns the sounding alarms that it shows in words. Acknowledge answers those, and no others. */
export function renderBanner(scene) {
  const alarms = scene.answering ? scene.state.alarms : [];
  const { priority = "none", flashing = false, text, when = "", also = "", check = "" } = headline(scene);
  setAttribute("banner", "data-priority", priority);
  setClass("banner", "unacknowledged", flashing);
  flash(byId("lamp"), flashing ? priority : null);
  setText("lamp-stars", STARS[priority] ?? "");
  setText("lamp-word", PRIORITY_WORDS[priority] ?? "");
  setText("banner-text", text);
  setText("banner-when", when);
  setText("banner-also", also);
  show("banner-also", also);
  setText("banner-check", check);

  const others = alarms.slice(1);
  const sounding = others.filter(isSounding).slice(0, OTHER_LINES);
  const inWords = [...alarms.slice(0, 1), ...sounding];
  const lined = others.filter((alarm) => sounding.includes(alarm) || inWords.some((each) => isBack(alarm, each)));
  const rest = others.filter((alarm) => !lined.includes(alarm));
  renderOthers(lined, rest, scene.state?.twins);
  renderAlarmList("alarms-now", alarms, scene.state, true);
  const title = priority === "none" ? "ctg-edge" : `${STARS[priority]} ${text}`;
  if (document.title !== title) document.title = title;

  const words = plate(scene);
  show("plate", words);
  setText("plate-text", words?.[0] ?? "");
  setText("plate-detail", words?.[1] ?? "");
  setClass(document.body, "no-data", scene.status === "lost" || scene.status === "silent");
  return inWords.filter(isSounding);
}
