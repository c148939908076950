// How times, alarms and classes are put into words.

const two = (number) => String(number).padStart(2, "0");

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function clock(unix, withSeconds = false) {
  const date = new Date(unix * 1000);
  return [date.getHours(), date.getMinutes(), ...(withSeconds ? [date.getSeconds()] : [])].map(two).join(":");
}

export const countdown = (seconds) => `${Math.floor(seconds / 60)}:${two(seconds % 60)}`;

export function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.max(Math.floor(seconds), 0)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${two(minutes % 60)} min`;
}

export const STARS = { high: "***", medium: "**", low: "*" };

export const alarmText = (alarm, twins) => (twins && alarm.fetus ? `Twin ${alarm.fetus}: ${alarm.text}` : alarm.text);

/** Among present alarms, one that is only latched says so first. */
export const presentText = (alarm, twins) => `${alarm.end_s === null ? "" : "Ended: "}${alarmText(alarm, twins)}`;

export function alarmTimes(alarm, state) {
  // Before the first second of data there is no case, and so no clock to date an alarm by.
  const at = (t_s) => clock(state.case.started_unix + t_s);
  const ended = alarm.end_s !== null;
  const parts = [];
  // Not "since": the condition began earlier, by the alarm's delay.
  if (state.case) parts.push(ended ? `${at(alarm.start_s)}–${at(alarm.end_s)}` : `alarm at ${at(alarm.start_s)}`);
  if (alarm.acknowledged_s !== null) parts.push("acknowledged");
  return parts.join(" · ");
}

const NICHD_GRADES = { I: "normal", II: "suspicious", III: "pathological" };

/** The name of a minute's class, and of the colour that goes with it. */
export function classOf({ category }) {
  if (category in NICHD_GRADES) return { name: `Category ${category}`, colour: NICHD_GRADES[category] };
  return { name: capitalised(category), colour: category === "cannot assess" ? "unknown" : category };
}
