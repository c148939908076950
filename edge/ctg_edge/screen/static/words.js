// The site's language, and how alarms and classes are put into words.

import { CATALOGUE, LANGUAGE } from "./catalogue.js";
import { clock } from "./time.js";

/** A sentence in the site's language, with its `{fields}` filled in. The catalogues are made from calls to this. */
export const _ = (sentence, fields = {}) =>
  (CATALOGUE[sentence] ?? sentence).replace(/\{(\w+)\}/g, (whole, name) => fields[name] ?? whole);

export const decimal = (value, digits) => value.toFixed(digits).replace(".", (0.5).toLocaleString(LANGUAGE)[1]);

export const STARS = { high: "***", medium: "**", low: "*" };
export const PRIORITY_WORDS = { high: _("HIGH"), medium: _("MEDIUM"), low: _("LOW") };

export const twin = (number) => _("Twin {number}", { number });

export const alarmText = (alarm, twins) => (twins && alarm.fetus ? `${twin(alarm.fetus)}: ${alarm.text}` : alarm.text);

/** Among present alarms, one that is only latched says so first. */
export const presentText = (alarm, twins) =>
  alarm.end_s === null ? alarmText(alarm, twins) : _("Ended: {alarm}", { alarm: alarmText(alarm, twins) });

export function alarmTimes(alarm, state) {
  // Before the first second of data there is no case, and so no clock to date an alarm by.
  const at = (t_s) => clock(state.case.started_unix + t_s);
  const ended = alarm.end_s !== null;
  const parts = [];
  // Not "since": the condition began earlier, by the alarm's delay.
  if (state.case) parts.push(ended ? `${at(alarm.start_s)}–${at(alarm.end_s)}` : `alarm at ${at(alarm.start_s)}`);
  if (alarm.acknowledged_s !== null) parts.push(_("acknowledged"));
  return parts.join(" · ");
}

/** By category: its name, and the name of its colour. NICE's categories are named as FIGO's are. */
const CLASSES = {
  normal: { name: _("Normal"), colour: "normal" },
  suspicious: { name: _("Suspicious"), colour: "suspicious" },
  pathological: { name: _("Pathological"), colour: "pathological" },
  I: { name: _("Category {number}", { number: "I" }), colour: "normal" },
  II: { name: _("Category {number}", { number: "II" }), colour: "suspicious" },
  III: { name: _("Category {number}", { number: "III" }), colour: "pathological" },
  "cannot assess": { name: _("Cannot assess"), colour: "unknown" },
};

export const classOf = ({ category }) => CLASSES[category] ?? { name: category, colour: "unknown" };
