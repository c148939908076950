// The site's language, and how alarms, classes and gestations are put into words.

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

export const alsoText = (alarm) => (alarm.also?.length ? _("Also: {alarms}", { alarms: alarm.also.join("; ") }) : "");

/** It waits for an acknowledgement. */
export const isSounding = (alarm) => alarm.acknowledged_s === null || Boolean(alarm.sounding_again);

/** It changes whenever the alarm has something new to say. */
export const newsOf = (alarm) => [alarm.id, alarm.fetus, alarm.priority, alarm.announced_s ?? alarm.start_s].join();

export function alarmTimes(alarm, state) {
  const at = (t_s) => clock(state.case.started_unix + t_s);
  const onset_s = alarm.onset_s ?? null;
  const began = () => at(onset_s ?? alarm.start_s);
  const parts = [];
  // Before the first second of data there is no case, and so no clock to date an alarm by.
  if (state.case && alarm.end_s !== null) parts.push(`${began()}–${at(alarm.end_s)}`);
  // An older record does not say when the trouble began, only when the alarm did.
  else if (state.case && onset_s === null) parts.push(_("alarm at {time}", { time: began() }));
  else if (state.case) parts.push(_("since {time}", { time: began() }));
  if (!isSounding(alarm)) parts.push(_("acknowledged"));
  return parts.join(" · ");
}

/** What has changed since this labour's reference was taken, or "". */
export function changesText({ changes, reference }, { started_unix }) {
  if (!changes?.length || !reference) return "";
  return _("Since {time}: {changes}", { time: clock(started_unix + reference.t_s), changes: changes.join(" · ") });
}

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

/** Typed text, made unable to reorder the words around it, as a name in Arabic would. Controls become spaces. */
export function isolated(typed) {
  const text = typed.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");
  return RIGHT_TO_LEFT.test(text) ? `\u2068${text}\u2069` : text;
}

/** As midwives write it: 39.57 weeks is "39+4". */
export function gestation(weeks) {
  const days = (weeks % 1) * 7;
  return days && Math.abs(days - Math.round(days)) < 0.05 ? `${Math.floor(weeks)}+${Math.round(days)}` : String(weeks);
}

export const weeksText = ({ gestation_weeks }) =>
  gestation_weeks ? _("{weeks} weeks", { weeks: gestation(gestation_weeks) }) : "";

/** By category or grade: its name, and the name of its colour. NICE's categories are named as FIGO's are. */
const CLASSES = {
  normal: { name: _("Normal"), colour: "normal" },
  suspicious: { name: _("Suspicious"), colour: "suspicious" },
  pathological: { name: _("Pathological"), colour: "pathological" },
  I: { name: _("Category {number}", { number: "I" }), colour: "normal" },
  II: { name: _("Category {number}", { number: "II" }), colour: "suspicious" },
  III: { name: _("Category {number}", { number: "III" }), colour: "pathological" },
  "cannot assess": { name: _("Cannot assess"), colour: "unknown" },
};

/** The colour follows the grade, which all guidelines share. An older record has only its category. */
export const classOf = ({ category, grade }) => ({
  name: CLASSES[category]?.name ?? category,
  colour: CLASSES[grade ?? category]?.colour ?? "unknown",
});
