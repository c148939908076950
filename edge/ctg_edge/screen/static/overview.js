// The whole labour in one bar under the strip: its classes, its alarms, and the stretch on the paper.

import { byId, changed } from "./dom.js";
import { Surface } from "./surface.js";
import { clock, duration, zoneName } from "./time.js";
import { classOf } from "./words.js";

const MIN_SPAN_S = 3600;
/** In the order of drawing, so that the worst shows where minutes or twins share a pixel. */
const CLASS_HEIGHTS = { unknown: 0.15, normal: 0.3, suspicious: 0.65, pathological: 1 };
/** Low ones can stand for hours, and would bury the rest. */
const PRIORITIES = ["medium", "high"];

/** A ribbon of each minute's class. A worse class is taller, so it does not rest on colour alone. */
export function drawClasses(surface, minutes, x, top, bottom) {
  for (const [colour, height] of Object.entries(CLASS_HEIGHTS)) {
    for (const { t_s } of minutes.filter((minute) => classOf(minute).colour === colour)) {
      surface.box(x(t_s - 60), bottom - height * (bottom - top), x(t_s), bottom, colour);
    }
  }
}

export class Overview {
  #surface = new Surface(byId("overview"));
  #timeAt = () => Infinity;

  constructor(onPick) {
    const { canvas } = this.#surface;
    const pick = (event) => onPick(this.#timeAt(event.offsetX * devicePixelRatio));
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pick(event);
    });
    canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && pick(event));
  }

  render({ state, record }, from_s, to_s) {
    const surface = this.#surface;
    const { width, height, rem } = surface;
    const end_s = state?.case ? state.t_s : 0;
    const span_s = Math.max(end_s, MIN_SPAN_S);
    const [left, right] = [2.8 * rem, width - 4.2 * rem];
    const x = (t_s) => left + (t_s / span_s) * (right - left);
    this.#timeAt = (px) => ((px - left) / (right - left)) * span_s;
    const shown = [Math.max(from_s, 0), to_s].map((t_s) => Math.round(x(t_s)));
    if (!changed(surface.canvas, surface.look, state?.case, zoneName(), shown, Math.floor(end_s / 60), record.revision))
      return;

    surface.begin("surface");
    surface.across(0.5, 0, width, "rule");
    if (!state?.case) return;
    const [top, middle, bottom] = [0.16, 0.45, 0.86].map((share) => share * height);
    surface.text(clock(state.case.started_unix), 0.4 * rem, height / 2, "soft");
    surface.text(end_s < 60 ? "0 min" : duration(end_s), width - 0.3 * rem, height / 2, "soft", { align: 1 });
    surface.box(left, top, x(end_s), bottom, "paper");
    drawClasses(surface, record.all("minutes"), x, middle, bottom);
    for (const priority of PRIORITIES) {
      for (const alarm of record.all("alarms").filter((each) => each.priority === priority)) {
        surface.box(x(alarm.start_s), top, x(alarm.end_s ?? end_s) + 1, middle - 1, priority);
      }
    }
    const frame = new Path2D();
    frame.rect(shown[0], 0.1 * height, shown[1] - shown[0], 0.82 * height);
    surface.stroke(frame, "accent", 0.11);
  }
}
