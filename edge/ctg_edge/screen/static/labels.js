// Notes and the mother's readings on the paper, in rows so that none hides another.

import { _, decimal } from "./words.js";

const NOTE_ROWS = 4;
const NOTE_CHARACTERS = 44;
const ROW_REM = 0.85;
/** An oximeter can report every minute. The paper shows its first reading in each such stretch; Trends shows all. */
const SATURATION_EVERY_S = 300;

export const isNote = ({ kind }) => kind === "marker" || kind === "note";
export const noteText = ({ text }) => text || _("Marker");

class Rows {
  constructor(count) {
    this.taken = Array.from({ length: count }, () => []);
  }

  /** The first row that is free between these edges, or -1. */
  take(left, right) {
    const row = this.taken.findIndex((spans) => spans.every(([start, end]) => right <= start || end <= left));
    this.taken[row]?.push([left, right]);
    return row;
  }
}

/** Writes beside the time `t_s` in the first free row, which `y` places. False if no row is free. */
function write(surface, paper, rows, y, t_s, text, colour) {
  const width = surface.measure(text, { bold: true }) + 0.6 * surface.rem;
  const left = Math.max(paper.x(t_s) + width > paper.right ? paper.x(t_s) - width : paper.x(t_s), paper.left);
  const row = rows.take(left, left + width);
  if (row >= 0) surface.text(text, left + 0.3 * surface.rem, y(row), colour, { bold: true, on: "paper" });
  return row >= 0;
}

const onPaper =
  (paper) =>
  ({ t_s }) =>
    t_s >= paper.from_s && t_s <= paper.to_s;

/** A line through both bands, and the words on the toco's, clear of the fetal trace. */
export function drawNotes(surface, paper, remarks) {
  const notes = remarks.filter(isNote).filter(onPaper(paper));
  for (const { t_s } of notes) {
    for (const { top, bottom } of [paper.rate, paper.toco]) surface.down(paper.x(t_s), top, bottom, "accent");
  }
  const rows = new Rows(NOTE_ROWS);
  const y = (row) => paper.toco.top + (row + 0.7) * ROW_REM * surface.rem;
  const leftOut = notes.filter((note) => {
    const letters = [...noteText(note)];
    const text =
      letters.length > NOTE_CHARACTERS ? `${letters.slice(0, NOTE_CHARACTERS - 1).join("")}…` : noteText(note);
    return !write(surface, paper, rows, y, note.t_s, text, "accent");
  });
  if (!leftOut.length) return;
  const more = _("{count} more in Notes", { count: leftOut.length });
  write(surface, paper, new Rows(1), () => y(NOTE_ROWS), leftOut[0].t_s, more, "accent");
}

/** Along the foot of the rate's band. Blood pressure and temperature choose their places before SpO2. */
export function drawMothersReadings(surface, paper, remarks) {
  const readings = remarks.filter(({ kind }) => kind === "maternal");
  const having = (field) => readings.filter(({ data }) => field in data);
  const stretch = (reading) => Math.floor(reading?.t_s / SATURATION_EVERY_S);
  const saturations = having("percent").filter((reading, index, all) => stretch(reading) !== stretch(all[index - 1]));
  const rows = new Rows(2);
  const y = (row) => paper.rate.bottom - (row + 0.6) * ROW_REM * surface.rem;
  for (const [list, text] of [
    [having("systolic_mmhg"), (data) => `${_("BP")} ${data.systolic_mmhg}/${data.diastolic_mmhg}`],
    [having("celsius"), (data) => `${decimal(data.celsius, 1)} °C`],
    [saturations, (data) => `${_("SpO2")} ${Math.round(data.percent)}%`],
  ]) {
    for (const { t_s, data } of list.filter(onPaper(paper))) write(surface, paper, rows, y, t_s, text(data), "mhr");
  }
}
