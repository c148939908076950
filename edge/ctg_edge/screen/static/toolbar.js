// The keys that are always in reach, and every key that only sends a command.

import { command } from "./commands.js";
import { byId, onClick, onSubmit, setAttribute, setClass, setText } from "./dom.js";
import { countdown } from "./time.js";
import { _, newsOf } from "./words.js";

/** A finger that lands this soon after the banner changed was already on its way, and answers what was there before. */
const REACTION_MS = 700;

export class Toolbar {
  /** The sounding alarms that the page has shown in words, and from when; latest first. */
  #shown = [{ from_ms: -Infinity, alarms: [] }];
  #underFinger = null;

  constructor(navigation) {
    byId("acknowledge").addEventListener("pointerdown", () => (this.#underFinger = this.#seen()));
    byId("acknowledge").addEventListener("keydown", () => (this.#underFinger = null));
    onClick("#acknowledge", () => {
      const seen = this.#underFinger ?? this.#seen();
      this.#underFinger = null;
      command("acknowledge", { alarms: seen.map(({ id, fetus, announced_s }) => ({ id, fetus, announced_s })) });
    });
    onClick("[data-command]", ({ dataset }) => command(dataset.command));
    onClick("#switch-view", () => navigation.show(navigation.view === "trends" ? "strip" : "trends"));
    onSubmit("token-form", () => {
      sessionStorage.setItem("token", byId("token").value.trim());
      byId("token-form").reset();
    });
    // A long touch would open the browser's own menu on the kiosk.
    addEventListener("contextmenu", (event) => event.pointerType === "touch" && event.preventDefault());
  }

  #seen() {
    const earlier = this.#shown.find(({ from_ms }) => from_ms <= performance.now() - REACTION_MS);
    return earlier.alarms.length ? earlier.alarms : this.#shown[0].alarms;
  }

  #remember(alarms) {
    if (alarms.map(newsOf).join() === this.#shown[0].alarms.map(newsOf).join()) return;
    const from_ms = performance.now();
    const needed = this.#shown.findIndex((each) => each.from_ms <= from_ms - REACTION_MS);
    this.#shown = [{ from_ms, alarms }, ...this.#shown.slice(0, needed + 1)];
  }

  /** `legible` are the sounding alarms that the banner shows in words. */
  render({ state, answering, connection, view }, legible) {
    this.#remember(legible);
    setClass(document.body, "view-only", !answering || !connection.setup.control);
    setClass("acknowledge", "urged", legible.length);
    setText("switch-view", view === "trends" ? _("Strip") : _("Trends"));
    const paused_s = answering ? state.audio_pause_s : 0;
    setText("pause-text", paused_s ? _("Paused {time}", { time: countdown(paused_s) }) : _("Pause audio"));
    setAttribute("pause", "data-command", paused_s ? "resume_audio" : "pause_audio");
    setClass("pause", "urged", paused_s);
  }
}
