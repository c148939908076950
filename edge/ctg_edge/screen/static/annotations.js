// The events on the paper: their shading and their names.

import { _ } from "./words.js";

const ROW_REM = 0.9;
const BAR_REM = 0.2;
/** In full, and short. */
const NAMES = {
  early: [_("Early"), _("Early")],
  late: [_("Late"), _("Late")],
  variable: [_("Variable"), _("Var")],
  prolonged: [_("Prolonged"), _("Prol")],
  deceleration: [_("Deceleration"), _("Dec")],
  acceleration: [_("Acceleration"), _("Acc")],
  false_signal: [_("False signal"), _("False")],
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
    const [long, short] = (NAMES[event.type] ?? NAMES[event.kind]).map(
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
