// Which view and which panel are shown. Whatever covers the live strip gives way to a new alarm, and to time.

import { onClick, setAttribute, show } from "./dom.js";
import { isSounding, newsOf } from "./words.js";

const PANEL_IDLE_MS = 30000;
const VIEW_IDLE_MS = 120000;
/** These are about stored cases or the box, and so may stay up while one patient gives way to the next. */
const PANELS_OF_NO_CASE = ["pin", "cases", "save", "clock", "zone", "about"];

export class Navigation {
  /** "strip", "trends", or "past" for the strip of a stored case. */
  view = "strip";
  panel = "";
  #heeded = new Set();
  #timers = [];

  /** `onHome` is called when the strip should jump to its latest end. */
  constructor(onChange, onHome) {
    this.onChange = onChange;
    this.onHome = onHome;
    onClick("[data-opens]", (button) => {
      // The toolbar acts on the live case, and must not seem to act on a past one.
      if (this.view === "past" && button.closest("#toolbar")) this.show("strip");
      this.open(button.dataset.opens === this.panel ? "" : button.dataset.opens);
    });
    for (const activity of ["pointerdown", "keydown", "wheel"]) addEventListener(activity, () => this.stayAwhile());
  }

  open(panel) {
    this.panel = panel;
    this.stayAwhile();
    this.onChange();
  }

  show(view) {
    this.view = view;
    this.onHome();
    this.open("");
  }

  stayAwhile() {
    this.#timers.forEach(clearTimeout);
    const closePanel = () => {
      this.panel = "";
      this.onChange();
    };
    this.#timers = [setTimeout(closePanel, PANEL_IDLE_MS)];
    if (this.view !== "strip") this.#timers.push(setTimeout(() => this.show("strip"), VIEW_IDLE_MS));
  }

  leaveCase() {
    if (this.view !== "past" && !PANELS_OF_NO_CASE.includes(this.panel)) this.show("strip");
  }

  /** Go to the live strip if one of these alarms has something new to say. A small fault of the box can wait. */
  heed(alarms) {
    const pressing = (alarm) => alarm.kind === "physiological" || alarm.priority !== "low";
    const news = alarms.filter((alarm) => isSounding(alarm) && pressing(alarm)).map(newsOf);
    if (news.some((each) => !this.#heeded.has(each))) this.show("strip");
    this.#heeded = new Set(news);
  }

  render({ connection }) {
    setAttribute(document.body, "data-view", this.view);
    show("strip-view", this.view !== "trends");
    show("trends-view", this.view === "trends");
    const shown = connection.needsToken ? "token" : this.panel;
    for (const panel of document.querySelectorAll(".panel")) show(panel, panel.id === `panel-${shown}`);
  }
}
