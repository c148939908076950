"""Looks at what the strip's canvas really holds."""

BLANK = "---"

# The pixels in the paper's upper half that are close to one of the theme's colours, as a pen's stroke is at its core.
_INK = """([name, tolerance]) => {
  const canvas = document.getElementById("strip");
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  const colour = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height * 0.55);
  const found = [];
  for (let at = 0; at < data.length; at += 4) {
    if (colour.every((value, n) => Math.abs(data[at + n] - value) < tolerance)) {
      found.push([(at / 4) % width, Math.floor(at / 4 / width)]);
    }
  }
  return found;
}"""

_WRITING = """(selector) => {
  const { prototype } = CanvasRenderingContext2D, { fillText } = prototype;
  window.written = [];
  prototype.fillText = function (...given) {
    if (this.canvas.matches(selector)) written.push(given[0]);
    fillText.apply(this, given);
  };
}"""

# A change of speed, and back, makes the strip draw itself afresh.
_LABELS = """async () => {
  const { prototype } = CanvasRenderingContext2D, { fillText } = prototype, found = [];
  prototype.fillText = function (text, x, y) {
    const { width, actualBoundingBoxAscent: up, actualBoundingBoxDescent: down } = this.measureText(text);
    if (this.canvas.id === "strip") found.push([text, [x, y - up, x + width, y + down]]);
  };
  sessionStorage.setItem("cm_per_min", 3);
  for (const pass of [0, 1]) {
    found.length = 0;
    dispatchEvent(new Event("resize"));
    await new Promise(requestAnimationFrame);
    sessionStorage.removeItem("cm_per_min");
  }
  prototype.fillText = fillText;
  return found;
}"""


def labels(page):
    """Every text of one drawing of the strip, with its left, top, right and bottom."""
    return page.evaluate(_LABELS)


def ink(page, colour, tolerance=40):
    pixels = page.evaluate(_INK, [colour, tolerance])
    columns, rows = (sorted({pixel[axis] for pixel in pixels}) for axis in (0, 1))
    return {"columns": columns, "rows": rows, "width": len(columns)}


def writing(page, canvas="#strip"):
    """A function that gives every text drawn on that canvas from now on."""
    page.evaluate(_WRITING, canvas)
    return lambda: page.evaluate("written")
