// A canvas that is drawn on in whole device pixels and the theme's colours.

import { localOffset_s } from "./time.js";

export class Surface {
  #style = getComputedStyle(document.documentElement);
  #rem = null;

  constructor(canvas) {
    addEventListener("resize", () => (this.#rem = null));
    this.canvas = canvas;
    this.context = canvas.getContext("2d", { alpha: false });
  }

  get width() {
    return Math.round(this.canvas.clientWidth * devicePixelRatio);
  }

  get height() {
    return Math.round(this.canvas.clientHeight * devicePixelRatio);
  }

  get rem() {
    return (this.#rem ??= parseFloat(this.#style.fontSize) * devicePixelRatio);
  }

  /** What, besides its subject, decides how a drawing looks. */
  get look() {
    return [this.width, this.height, document.documentElement.dataset.theme];
  }

  begin(background = "paper") {
    const { canvas, width, height } = this;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.hair = Math.max(Math.floor(this.rem / 18), 1);
    this.colours = {};
    this.box(0, 0, width, height, background);
  }

  colour(name) {
    return (this.colours[name] ??= this.#style.getPropertyValue(`--${name}`));
  }

  box(left, top, right, bottom, colour, opacity = 1) {
    const [x, y] = [Math.round(left), Math.round(top)];
    this.context.fillStyle = this.colour(colour);
    this.context.globalAlpha = opacity;
    this.context.fillRect(x, y, Math.max(Math.round(right) - x, 1), Math.max(Math.round(bottom) - y, 1));
    this.context.globalAlpha = 1;
  }

  across(y, left, right, colour) {
    this.box(left, y - this.hair / 2, right, y + this.hair / 2, colour);
  }

  down(x, top, bottom, colour) {
    this.box(x - this.hair / 2, top, x + this.hair / 2, bottom, colour);
  }

  /** `width` and `dash` are in rem. */
  stroke(path, colour, width, dash = []) {
    const { context, rem } = this;
    const lineCap = dash.length ? "butt" : "round";
    Object.assign(context, { strokeStyle: this.colour(colour), lineWidth: width * rem, lineJoin: "bevel", lineCap });
    context.setLineDash(dash.map((length) => length * rem));
    context.stroke(path);
  }

  /** A line through [x, y] points, broken at each null. A point by itself is a dot. */
  line(points, colour, width, dash) {
    const path = new Path2D();
    points.forEach((point, index) => {
      if (point && !points[index - 1]) path.moveTo(point[0] - 0.01, point[1]);
      if (point) path.lineTo(...point);
    });
    this.stroke(path, colour, width, dash);
  }

  measure(text, { size = 0.68, bold = false } = {}) {
    this.context.font = `${bold ? "bold " : ""}${size * this.rem}px ${this.#style.fontFamily}`;
    return this.context.measureText(text).width;
  }

  /** `align` is the share of the text that lies left of x. `on` names a colour to put behind it. */
  text(text, x, y, colour, options = {}) {
    const { align = 0, size = 0.68, on } = options;
    const width = this.measure(text, options);
    const [left, half, pad] = [x - align * width, 0.58 * size * this.rem, 0.15 * this.rem];
    if (on) this.box(left - pad, y - half, left + width + pad, y + half, on, 0.88);
    Object.assign(this.context, { fillStyle: this.colour(colour), textBaseline: "alphabetic" });
    this.context.fillText(text, Math.round(left), Math.round(y + 0.35 * size * this.rem));
  }

  clipped(left, top, right, bottom, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, top, right - left, bottom - top);
    this.context.clip();
    draw();
    this.context.restore();
  }
}

/** The trace times in a stretch at which the local clock shows a multiple of `step_s`. */
export function* clockTicks(started_unix, from_s, to_s, step_s) {
  const local_s = Math.floor(started_unix) + localOffset_s(started_unix + to_s);
  for (let clock_s = Math.ceil((local_s + from_s) / step_s) * step_s; clock_s <= local_s + to_s; clock_s += step_s) {
    yield clock_s - local_s;
  }
}
