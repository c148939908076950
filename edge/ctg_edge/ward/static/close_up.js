// One bed's full strip, which can be dragged back through the labour.

import { byId, changed, element, enable, setClass, setText, show } from "./dom.js";
import { SAY } from "./sentences.js";
import { Tile, alarmWords, classed } from "./tile.js";
import { duration } from "./time.js";
import { STARS, classOf } from "./words.js";

/** Left open, it would hide the other beds. */
const CLOSE_AFTER_MS = 120000;
const PAGE_SHARE = 0.75;
const CM_PER_MIN = { european: 1, us: 3 };

export class CloseUp {
  /** The bed's, or null while all beds show. */
  key = null;
  #tile = new Tile();
  /** The time at the pen while looking back; null while live. */
  #review_s = null;
  #bounds_s = [0, 0];
  #closing;

  constructor(onChange) {
    this.onChange = onChange;
    byId("close-up").append(this.#tile.root);
    const span_s = () => this.#tile.paper.to_s - this.#tile.paper.from_s;
    const buttons = {
      "all-beds": [SAY.allBeds, () => this.open(null)],
      earlier: [SAY.earlier, () => this.#goTo(this.#end_s - PAGE_SHARE * span_s())],
      later: [SAY.later, () => this.#goTo(this.#end_s + PAGE_SHARE * span_s())],
      "go-live": [SAY.live, () => this.#goTo(Infinity)],
    };
    for (const [id, [label, act]] of Object.entries(buttons)) {
      setText(id, label);
      byId(id).addEventListener("click", act);
    }
    addEventListener("keydown", ({ key }) => key === "Escape" && this.open(null));
    const canvas = this.#tile.part("canvas");
    let held = null;
    canvas.addEventListener("pointerdown", ({ pointerId, clientX }) => {
      canvas.setPointerCapture(pointerId);
      held = { clientX, end_s: this.#end_s };
    });
    canvas.addEventListener("pointermove", ({ pointerId, clientX }) => {
      if (!canvas.hasPointerCapture(pointerId)) return;
      this.#goTo(held.end_s - ((clientX - held.clientX) * devicePixelRatio) / this.#tile.paper.px_per_s);
    });
  }

  get #end_s() {
    return this.#review_s ?? this.#bounds_s[1];
  }

  open(key) {
    this.key = key;
    this.#goTo(Infinity);
  }

  #goTo(end_s) {
    const [earliest_s, live_s] = this.#bounds_s;
    end_s = Math.max(end_s, earliest_s);
    this.#review_s = end_s < live_s ? end_s : null;
    clearTimeout(this.#closing);
    if (this.key) this.#closing = setTimeout(() => this.open(null), CLOSE_AFTER_MS);
    this.onChange();
  }

  render(bed, roll, setup) {
    show("close-up", bed);
    if (!bed) return;
    const tile = this.#tile;
    const live_s = bed.strip?.t_s ?? 0;
    if (changed(tile.root, bed.strip?.case?.id)) this.#review_s = null;
    const page_s = tile.paper ? PAGE_SHARE * (tile.paper.to_s - tile.paper.from_s) : 0;
    this.#bounds_s = [Math.min(Math.max(live_s - setup.sheets * setup.sheet_s, 0) + page_s, live_s), live_s];
    const reviewing = this.#review_s !== null;
    setText("looking-back", reviewing ? SAY.lookingBack(duration(live_s - this.#end_s)) : "");
    setClass("close-up", "reviewing", reviewing);
    enable("earlier", this.#end_s > this.#bounds_s[0]);
    for (const id of ["later", "go-live"]) enable(id, reviewing);

    tile.write(bed);
    const details = [
      ...bed.alarms.map((alarm) => [`${STARS[alarm.priority]} ${alarmWords(alarm, bed)}`, alarm.check]),
      ...classed(bed).map((minute) => [
        `${bed.strip.twins ? `${minute.fetus}: ` : ""}${minute.guideline.toUpperCase()} ${classOf(minute).name}`,
        minute.reasons.join(" · "),
      ]),
    ];
    if (changed(tile.part(".details"), details)) {
      const rows = details.map(([heading, text]) => element("li", "", element("b", "", heading), " ", text));
      tile.part(".details").replaceChildren(...rows);
    }
    tile.draw(bed, roll, setup.paper, CM_PER_MIN[setup.paper], this.#end_s);
  }
}
