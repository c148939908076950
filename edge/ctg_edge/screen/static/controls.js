// The keys and their panels. A command shows its effect only when the runtime's next state does.

import { send } from "./connection.js";
import { byId, choice, enable, setAttribute, setClass, setText, show } from "./dom.js";
import { countdown } from "./time.js";

const PANELS = ["alarms", "reasons", "mark", "new-patient", "setup"];
const PANEL_IDLE_MS = 60000;
const TOAST_MS = 5000;
const REMEMBERED = ["paper", "cm_per_min", "theme"];

export class Controls {
  #view = "strip";
  #panel = "";
  /** Limits that have been stepped, but not yet set. */
  #draft = null;
  #scene;
  #closing;
  #toasting;
  #choices = {};

  constructor(onChange) {
    this.onChange = onChange;
    const onClick = (selector, act) =>
      document.querySelectorAll(selector).forEach((button) => button.addEventListener("click", () => act(button)));
    const onSubmit = (form, input, act) =>
      byId(form).addEventListener("submit", (event) => {
        event.preventDefault();
        act(byId(input).value.trim());
        byId(form).reset();
      });

    onClick("[data-opens]", ({ dataset }) => this.open(dataset.opens === this.#panel ? "" : dataset.opens));
    onClick("[data-command]", ({ dataset }) => this.#command({ command: dataset.command }));
    onClick("#marks button", (button) => this.#command({ command: "mark", text: button.textContent }));
    onClick("#marks button, .panel [data-command], #mark-form .primary", () => this.open(""));
    onSubmit("mark-form", "mark-text", (text) => this.#command({ command: "mark", text }));
    onSubmit("token-form", "token", (token) => sessionStorage.setItem("token", token));
    onClick("[data-limit]", ({ dataset, value }) => this.#stepLimit(dataset.limit, Number(value)));
    onClick("#set-limits", () => this.#command({ command: "set_limits", ...this.#draft }));
    onClick("#switch-view", () => {
      this.#view = this.#view === "strip" ? "trends" : "strip";
      this.open("");
    });
    this.#choices.twins = choice("twins", (value) => this.#command({ command: "set_twins", twins: value === "true" }));
    for (const name of REMEMBERED) {
      this.#choices[name] = choice(name, (value) => {
        sessionStorage.setItem(name, value);
        onChange();
      });
    }
    for (const activity of ["pointerdown", "keydown"]) addEventListener(activity, () => this.#closeWhenIdle());
    // A long touch would open the browser's own menu on the kiosk.
    addEventListener("contextmenu", (event) => event.pointerType === "touch" && event.preventDefault());
  }

  /** What was chosen on this screen, or else the site's settings. */
  preferences(setup) {
    const site = { paper: "european", cm_per_min: 1, theme: "day", ...setup };
    const chosen = REMEMBERED.map((name) => [name, sessionStorage.getItem(name) ?? site[name]]);
    return { view: this.#view, ...Object.fromEntries(chosen) };
  }

  open(panel) {
    this.#panel = panel;
    this.#draft = null;
    this.onChange();
  }

  #closeWhenIdle() {
    clearTimeout(this.#closing);
    this.#closing = setTimeout(() => this.open(""), PANEL_IDLE_MS);
  }

  #stepLimit(name, step) {
    const [least, most] = this.#scene.connection.setup[name];
    const limits = this.#draft ?? this.#scene.state.limits;
    this.#draft = { ...limits, [name]: Math.min(Math.max(limits[name] + step, least), most) };
    this.onChange();
  }

  async #command(command) {
    try {
      await send(command);
    } catch (error) {
      setText("toast", `Not done: ${error.status ? error.message : "the box is not answering"}`);
      show("toast", true);
      clearTimeout(this.#toasting);
      this.#toasting = setTimeout(() => show("toast", false), TOAST_MS);
    }
  }

  render(scene) {
    this.#scene = scene;
    const { state, answering, preferences, connection } = scene;
    setAttribute(document.documentElement, "data-theme", preferences.theme);
    setClass(document.body, "view-only", !answering || !connection.setup.control);
    show("strip-view", this.#view === "strip");
    show("trends-view", this.#view === "trends");
    setText("switch-view", this.#view === "strip" ? "Trends" : "Strip");
    for (const name of REMEMBERED) this.#choices[name](preferences[name]);
    for (const panel of PANELS) show(`panel-${panel}`, panel === this.#panel);
    show("panel-token", connection.needsToken);
    show("panel-same-patient", answering && state.ask_same_patient && connection.setup.control && !this.#panel);

    const paused_s = answering ? state.audio_pause_s : 0;
    setText("pause-text", paused_s ? `Paused ${countdown(paused_s)}` : "Pause audio");
    setAttribute("pause", "data-command", paused_s ? "resume_audio" : "pause_audio");
    setClass("pause", "urged", paused_s);
    if (state) this.#renderSetup(state, connection.setup);
  }

  #renderSetup(state, setup) {
    const limits = this.#draft ?? state.limits;
    this.#choices.twins(state.twins);
    setText("low_bpm", `Low ${limits.low_bpm}`);
    setText("high_bpm", `High ${limits.high_bpm}`);
    enable("set-limits", limits.low_bpm !== state.limits.low_bpm || limits.high_bpm !== state.limits.high_bpm);
    for (const button of document.querySelectorAll("[data-limit]")) {
      const { limit } = button.dataset;
      enable(button, limits[limit] !== setup[limit][button.value < 0 ? 0 : 1]);
    }
    setAttribute("mark-text", "maxlength", setup.mark_characters);
    const about = [
      `ctg-edge ${setup.version}`,
      state.link.monitor,
      state.case && `case ${state.case.id}`,
      ...state.notices,
    ];
    setText("about", about.filter(Boolean).join(" · "));
  }
}
