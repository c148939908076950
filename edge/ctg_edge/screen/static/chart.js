// A small chart with a scale on the left and ticks along the bottom.

/** The first of 1, 2, 4, 6 and 10 times a power of ten that holds `value`; its half is round too. */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 4, 6, 10].find((step) => step * power >= value);
}

export class Chart {
  /** `ticks` are [x value, label] pairs; with no labels, the chart takes their room. */
  constructor(surface, [from, to], [low, high], ticks) {
    const { width, height, rem } = surface;
    const [left, right, top] = [1.9 * rem, width - 0.9 * rem, 0.4 * rem];
    const bottom = height - (ticks.some(([, label]) => label) ? 1 : 0.4) * rem;
    Object.assign(this, { surface, left, right, top, bottom });
    this.x = (value) => left + ((value - from) / (to - from)) * (right - left);
    this.y = (value) => bottom - ((Math.min(Math.max(value, low), high) - low) / (high - low)) * (bottom - top);
    surface.begin();
    surface.box(left, top, right, bottom, "surface");
    for (const [value, label] of ticks) {
      surface.down(this.x(value), top, bottom, "rule");
      surface.text(label, this.x(value), height - 0.4 * rem, "soft", { align: 0.5, size: 0.62 });
    }
    for (const value of [low, (low + high) / 2, high]) {
      surface.across(this.y(value), left, right, "rule");
      const label = String(Number(value.toPrecision(3)));
      surface.text(label, left - 0.25 * rem, this.y(value), "soft", { align: 1, size: 0.62 });
    }
  }

  within(draw) {
    this.surface.clipped(this.left, 0, this.right + 1, this.surface.height, draw);
  }

  line(points, colour) {
    this.within(() => this.surface.line(points, colour, 0.1));
  }

  /** Dots at [x, y] points, for readings that come now and then. */
  dots(points, colour) {
    const half = 0.13 * this.surface.rem;
    this.within(() => points.forEach(([x, y]) => this.surface.box(x - half, y - half, x + half, y + half, colour)));
  }

  level(value, label, colour, under = false) {
    const { surface, left, right } = this;
    surface.line(
      [
        [left, this.y(value)],
        [right, this.y(value)],
      ],
      colour,
      0.07,
      [0.3, 0.2],
    );
    const beside = this.y(value) + (under || this.y(value) - this.top < surface.rem ? 0.5 : -0.5) * surface.rem;
    surface.text(label, left + 0.3 * surface.rem, beside, colour, { size: 0.62, bold: true });
  }

  say(text) {
    this.surface.text(text, (this.left + this.right) / 2, (this.top + this.bottom) / 2, "soft", {
      align: 0.5,
      on: "surface",
    });
  }
}
