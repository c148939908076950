// The strip: which stretch of the labour it shows, and the order in which it is drawn.

import { byId, changed, enable, setClass, setText, show } from "./dom.js";
import { Overview } from "./overview.js";
import { Paper } from "./paper.js";
import { drawSheet } from "./sheet.js";
import { Surface } from "./surface.js";
import { duration, zoneName } from "./time.js";
import { _ } from "./words.js";

/** A strip left in the past would pass for the present. */
const RETURN_TO_LIVE_MS = 120000;
const PAGE_SHARE = 0.75;
const DRAG_SLOP_PX = 6;

export class Strip {
  #surface = new Surface(byId("strip"));
  #overview = new Overview((t_s) => this.#goTo(t_s + this.#span_s / 2));
  /** The time at the pen while looking back; null while live. */
  #review_s = null;
  #live_s = 0;
  #span_s = 0;
  #px_per_s = 1;
  #returning;

  constructor(onChange) {
    this.onChange = onChange;
    const { canvas } = this.#surface;
    const seconds = (css_px) => (css_px * devicePixelRatio) / this.#px_per_s;
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      grip = { x: event.clientX, end_s: this.#end_s, dragging: false };
    });
    canvas.addEventListener("pointermove", ({ clientX }) => {
      if (grip && (grip.dragging ||= Math.abs(clientX - grip.x) > DRAG_SLOP_PX)) {
        this.#goTo(grip.end_s - seconds(clientX - grip.x));
      }
    });
    canvas.addEventListener("lostpointercapture", () => (grip = null));
    const roll = ({ deltaX, deltaY }) => this.#goTo(this.#end_s + seconds(deltaX + deltaY));
    canvas.addEventListener("wheel", roll, { passive: true });
    byId("earlier").addEventListener("click", () => this.#goTo(this.#end_s - PAGE_SHARE * this.#span_s));
    byId("later").addEventListener("click", () => this.#goTo(this.#end_s + PAGE_SHARE * this.#span_s));
    byId("go-live").addEventListener("click", () => this.goLive());
  }

  get #end_s() {
    return this.#review_s ?? this.#live_s;
  }

  get #earliest_s() {
    return Math.min(PAGE_SHARE * this.#span_s, this.#live_s);
  }

  goLive() {
    this.#goTo(Infinity);
  }

  #goTo(end_s) {
    end_s = Math.max(end_s, this.#earliest_s);
    this.#review_s = end_s < this.#live_s ? end_s : null;
    clearTimeout(this.#returning);
    if (this.#review_s !== null) this.#returning = setTimeout(() => this.goLive(), RETURN_TO_LIVE_MS);
    this.onChange();
  }

  render(scene) {
    const { state, trace, record, preferences, view } = scene;
    const visible = view !== "trends";
    const reviewing = visible && this.#review_s !== null;
    this.#live_s = state?.case ? state.t_s : 0;
    show("go-live", reviewing && view === "strip");
    setClass("strip-view", "reviewing", reviewing || view === "past");
    enable("later", reviewing);
    if (visible) {
      const surface = this.#surface;
      const paper = new Paper(surface, preferences.paper, preferences.cm_per_min, this.#end_s);
      this.#px_per_s = paper.px_per_s;
      this.#span_s = (paper.right - paper.left) / paper.px_per_s;
      if (reviewing) setText("review-age", _("Looking back {time}", { time: duration(this.#live_s - this.#end_s) }));
      const unreadable = trace.want(paper.from_s, Math.min(paper.to_s, this.#live_s));
      const subject = [paper.origin, paper.caption, state?.case, state?.limits, state?.twins, unreadable, zoneName()];
      // Seconds and provisional events matter only where they reach the paper, and only a pixel at a time.
      const pen = [
        Math.round(paper.x(Math.min(this.#live_s, paper.to_s))),
        state?.provisional.length,
        state?.break_end_s,
      ];
      if (changed(surface.canvas, surface.look, subject, pen, trace.revision, record.revision)) {
        this.#draw(paper, scene, unreadable);
      }
      this.#overview.render(scene, paper.from_s, this.#end_s);
    }
    enable("earlier", visible && this.#end_s > this.#earliest_s);
  }

  /** A dashed frame around the trace whose owner the box is asking about. */
  #markUnconfirmed(paper, from_s) {
    const surface = this.#surface;
    const [left, right] = [Math.max(paper.x(from_s), paper.left), Math.min(paper.x(this.#live_s), paper.right)];
    if (left > right) return;
    const outline = new Path2D();
    outline.rect(left, paper.rate.top, right - left, paper.toco.bottom - paper.rate.top);
    surface.stroke(outline, "accent", 0.12, [0.4, 0.3]);
  }

  #draw(paper, { state, trace, record }, unreadable) {
    const surface = this.#surface;
    drawSheet(surface, paper, {
      started_unix: state?.case?.started_unix ?? null,
      limits: state?.limits,
      twins: state?.twins,
      trace,
      events: [...record.all("events"), ...(state?.provisional ?? [])],
      minutes: record.all("minutes"),
      remarks: record.all("remarks"),
    });
    if (state?.ask_same_patient && state.break_end_s !== null) this.#markUnconfirmed(paper, state.break_end_s);
    if (unreadable) {
      const [x, y] = [paper.left + 0.5 * surface.rem, paper.toco.top + surface.rem];
      surface.text(_("Part of this trace cannot be read from the record"), x, y, "ink", {
        size: 0.85,
        bold: true,
        on: "paper",
      });
    }
  }
}
