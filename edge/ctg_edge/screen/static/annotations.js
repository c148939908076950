// What is written on the paper: events, markers and notes.

import { capitalised } from "./words.js";

const REMARK_KINDS = ["marker", "note", "maternal"];
const REMARK_ROWS = 2;
const REMARK_CHARACTERS = 44;
const ROW_REM = 0.9;
const BAR_REM = 0.2;
const SHORT_NAMES = {
  variable: "Var",
  prolonged: "Prol",
  deceleration: "Dec",
  acceleration: "Acc",
  false_signal: "False",
};

const isProvisional = (event) => event.known_s === null;

/** The band that an event is drawn in, and the height of its bar. Each twin has a row at the top, clear of falls. */
function place(event, paper, rem) {
  if (event.kind === "contraction") return [paper.toco, paper.toco.bottom + 0.08 * rem];
  return [paper.rate, paper.rate.top + (event.fetus - 1) * (ROW_REM + BAR_REM) * rem];
}

/** Drawn under the ink. A final event has a tint and a solid bar; a provisional one, a dashed outline. */
export function shadeEvents(surface, paper, events) {
  for (const event of events) {
    const [{ top, bottom }, bar] = place(event, paper, surface.rem);
    const [left, right] = [paper.x(event.start_s), paper.x(event.end_s)];
    if (isProvisional(event)) {
      const outline = new Path2D();
      outline.rect(Math.round(left) + 0.5, top, Math.round(right - left), bottom - top);
      surface.stroke(outline, event.kind, 0.05, [0.2, 0.2]);
    } else {
      surface.box(left, top, right, bottom, event.kind, 0.09);
      surface.box(left, bar, right, bar + BAR_REM * surface.rem, event.kind);
    }
  }
}

/** Each name in full if there is room, else short, else left to its colour. Decelerations choose first. */
export function nameEvents(surface, paper, events, twins) {
  const taken = [];
  const importance = (event) =>
    Number(event.kind !== "acceleration") + Number(["late", "prolonged"].includes(event.type));
  const style = { size: 0.62, bold: true, on: "paper" };
  for (const event of events.toSorted((a, b) => importance(b) - importance(a))) {
    if (event.kind === "contraction") continue;
    const y = place(event, paper, surface.rem)[1] + (BAR_REM + ROW_REM / 2) * surface.rem;
    const [start, end] = [Math.max(paper.x(event.start_s), paper.left), Math.min(paper.x(event.end_s), paper.right)];
    const word = event.type ?? event.kind;
    const full = capitalised(word.replace("_", " "));
    const [long, short] = [full, SHORT_NAMES[word] ?? full].map(
      (name) => `${twins ? `${event.fetus}: ` : ""}${name}${isProvisional(event) ? "?" : ""}`,
    );
    const name = surface.measure(long, style) < end - start + 0.5 * surface.rem ? long : short;
    const width = surface.measure(name, style) + 0.2 * surface.rem;
    const left = Math.min(Math.max((start + end - width) / 2, paper.left + 0.2 * surface.rem), paper.right - width);
    if (taken.some((other) => other.y === y && left < other.right && left + width > other.left)) continue;
    taken.push({ y, left, right: left + width });
    surface.text(name, left, y, event.kind, style);
  }
}

export function drawRemarks(surface, paper, remarks, twins) {
  const { rem } = surface;
  const free = Array(REMARK_ROWS).fill(-Infinity);
  for (const { t_s, kind, text } of remarks) {
    if (!REMARK_KINDS.includes(kind) || t_s < paper.from_s || t_s > paper.to_s) continue;
    const x = Math.round(paper.x(t_s)) + 0.5;
    const label = text.length > REMARK_CHARACTERS ? `${text.slice(0, REMARK_CHARACTERS - 1)}…` : text || "Mark";
    const colour = kind === "maternal" ? "mhr" : "accent";
    const width = surface.measure(label, { bold: true }) + 0.6 * rem;
    const left = x + width > paper.right ? x - width : x;
    const room = free.findIndex((edge) => edge <= left);
    const row = room < 0 ? free.indexOf(Math.min(...free)) : room;
    const y = paper.rate.top + ((twins ? 2 : 1) * (ROW_REM + BAR_REM) + (row + 0.5) * ROW_REM) * rem;
    free[row] = left + width;
    const foot = kind === "marker" ? paper.toco.bottom : y + 0.5 * ROW_REM * rem;
    surface.line(
      [
        [x, paper.rate.top],
        [x, Math.min(foot, paper.rate.bottom)],
      ],
      colour,
      0.06,
    );
    if (kind === "marker")
      surface.line(
        [
          [x, paper.toco.top],
          [x, foot],
        ],
        colour,
        0.06,
      );
    surface.text(label, left + 0.3 * rem, y, colour, { bold: true, on: "paper" });
  }
}
