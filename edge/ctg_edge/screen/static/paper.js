// CTG paper. Its "centimetre" is as large as the screen allows, and the same both ways, so slopes look as in print.

import { clockTicks } from "./surface.js";
import { clock } from "./time.js";
import { _ } from "./words.js";

const RATE_SCALES = {
  european: { low: 50, high: 210, per_cm: 20, fine: 5, line: 10, bold: 20 },
  us: { low: 30, high: 240, per_cm: 30, fine: 10, line: 10, bold: 30 },
};
const TOCO_SCALE = { low: 0, high: 100, per_cm: 25, fine: 12.5, line: 25, bold: 50, label: 25 };
const TIME_SCALES = {
  1: { fine: 30, line: 60, bold: 300, label: 300 },
  3: { fine: 10, line: 30, bold: 60, label: 120 },
};

/** On a narrow screen the paper is made smaller than the height allows, so that this much of it shows. */
const LEAST_WIDTH_CM = 15;

// In rem.
const MARGIN = 1.75;
const EDGE = 0.4;
const CLOCK_LANE = 1.05;
const AHEAD_OF_PEN = 0.5;

const centimetres = (scale) => (scale.high - scale.low) / scale.per_cm;

function band(scale, top, cm) {
  const bottom = top + centimetres(scale) * cm;
  // A value beyond the scale runs along its edge, as a pen would, and does not vanish.
  const y = (value) => bottom - ((Math.min(Math.max(value, scale.low), scale.high) - scale.low) / scale.per_cm) * cm;
  return { scale, top, bottom, y };
}

export class Paper {
  /** Paper that fills `width` by `height` pixels, with the pen at `end_s`. */
  constructor({ width, height, rem }, kind, cm_per_min, end_s) {
    const scale = RATE_SCALES[kind];
    const cm = Math.min(
      (height - (2 * EDGE + CLOCK_LANE) * rem) / (centimetres(scale) + centimetres(TOCO_SCALE)),
      (width - 2 * MARGIN * rem) / LEAST_WIDTH_CM,
    );
    this.caption = _("{speed} cm/min · {scale} bpm/cm", { speed: cm_per_min, scale: scale.per_cm });
    this.times = TIME_SCALES[cm_per_min];
    this.rate = band(scale, EDGE * rem, cm);
    this.toco = band(TOCO_SCALE, this.rate.bottom + CLOCK_LANE * rem, cm);
    this.left = Math.round(MARGIN * rem);
    this.right = width - this.left;
    this.px_per_s = (cm * cm_per_min) / 60;
    // The paper moves by whole pixels, so the ink does not shimmer, and nothing is redrawn until it has moved.
    this.origin = this.right - Math.round(AHEAD_OF_PEN * rem) - Math.round(end_s * this.px_per_s);
    this.from_s = Math.floor((this.left - this.origin) / this.px_per_s);
    this.to_s = Math.ceil((this.right - this.origin) / this.px_per_s);
  }

  x(t_s) {
    return this.origin + t_s * this.px_per_s;
  }

  draw(surface, started_unix, limits) {
    const { left, right, rate, toco, times, from_s, to_s } = this;
    if (limits) surface.box(left, rate.y(limits.high_bpm), right, rate.y(limits.low_bpm), "within-limits");
    for (const [weight, colour] of [
      ["fine", "grid-fine"],
      ["line", "grid"],
      ["bold", "grid-bold"],
    ]) {
      for (const { scale, top, bottom, y } of [rate, toco]) {
        for (const value of multiples(scale, scale[weight])) surface.across(y(value), left, right, colour);
        for (const t_s of clockTicks(started_unix, from_s + 1, to_s - 1, times[weight])) {
          surface.down(this.x(t_s), top, bottom, colour);
        }
      }
    }
    for (const { scale, top, bottom, y } of [rate, toco]) {
      for (const edge of [top, bottom]) surface.across(edge, left, right, "grid-bold");
      for (const edge of [left, right]) surface.down(edge, top, bottom, "grid-bold");
      for (const value of multiples(scale, scale.label ?? scale.bold)) {
        surface.text(String(value), left - 0.25 * surface.rem, y(value), "scale", { align: 1 });
        surface.text(String(value), right + 0.25 * surface.rem, y(value), "scale");
      }
    }
    const lane = (rate.bottom + toco.top) / 2;
    const clear = left + surface.measure(this.caption) + 1.6 * surface.rem;
    surface.text(this.caption, left, lane, "scale");
    if (started_unix === null) return;
    for (const t_s of clockTicks(started_unix, from_s, to_s, times.label)) {
      if (this.x(t_s) < clear || this.x(t_s) > right - 0.8 * surface.rem) continue;
      surface.text(clock(started_unix + t_s), this.x(t_s), lane, "ink", { align: 0.5, size: 0.72, bold: true });
    }
  }
}

function* multiples({ low, high }, step) {
  for (let value = Math.ceil(low / step) * step; value <= high; value += step) yield value;
}
