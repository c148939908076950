// Marks and notes: the presets, the typed note, and the list of them all.

import { command } from "./commands.js";
import { byId, changed, element, onClick, onSubmit, setAttribute } from "./dom.js";
import { isNote, noteText } from "./labels.js";
import { clock } from "./time.js";

export class Notes {
  #twins = false;
  #sending = false;

  constructor(navigation) {
    this.navigation = navigation;
    const presets = [...document.querySelectorAll("#marks button:not([data-opens])")];
    this.longestPreset = Math.max(...presets.map((button) => `${button.textContent}: `.length));
    for (const key of [...presets, ...byId("mark-form").querySelectorAll("input, .primary")])
      key.classList.add("control");
    // The birth of a single baby is the end of the trace, so the calm way out is offered at once.
    const next = (button) => (button.id === "mark-birth" && !this.#twins ? "end-case" : "");
    onClick("#marks .control", (button) => this.#mark(button.textContent, next(button)));
    onSubmit("mark-form", () => this.#mark("", ""));
    onClick("#mark-cancel", () => {
      this.forget();
      navigation.open("");
    });
  }

  /** A typed note outlasts a panel that an alarm closed, but not Cancel or a change of patient. */
  forget() {
    byId("mark-form").reset();
  }

  async #mark(preset, nextPanel) {
    if (this.#sending) return;
    this.#sending = true;
    const taken = await command("mark", { text: [preset, byId("mark-text").value.trim()].filter(Boolean).join(": ") });
    this.#sending = false;
    if (!taken) return;
    this.forget();
    if (this.navigation.panel === "mark") this.navigation.open(nextPanel);
  }

  render({ state, record, connection, panel }) {
    if (!state) return;
    this.#twins = state.twins;
    setAttribute("mark-text", "maxlength", connection.setup.mark_characters - this.longestPreset);
    if (panel !== "notes") return;
    const notes = record.all("remarks").filter(isNote).toReversed();
    if (!changed("notes", notes, state.case)) return;
    const row = (note) =>
      element(
        "li",
        "",
        element("b", "", clock(state.case.started_unix + note.t_s)),
        element("bdi", "", noteText(note)),
      );
    byId("notes").replaceChildren(...notes.map(row));
  }
}
