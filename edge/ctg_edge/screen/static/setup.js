// Setup: twins, this case's limits, the volume, the paper and the theme. Every row takes effect at once.

import { command, post } from "./commands.js";
import { byId, changed, choice, element, enable, onClick, setAttribute, setText } from "./dom.js";
import { _ } from "./words.js";

/** How long a stepped value stands in for the state's, so that quick touches add up. */
const STEPPED_MS = 2000;
const LOUDEST_PERCENT = 100;

const within = (value, least, most) => Math.min(Math.max(value, least), most);

export class SetupPanel {
  #choices = {};
  #stepped = {};
  #forgetting;

  constructor(navigation, connection, onChange) {
    this.connection = connection;
    this.onChange = onChange;
    this.#choices.twins = choice("twins", (value) => {
      if (value === "false" && connection.state.twins) navigation.open("one-fetus");
      else command("set_twins", { twins: value === "true" });
    });
    onClick("#confirm-one-fetus", () => {
      command("set_twins", { twins: false });
      navigation.open("setup");
    });
    onClick("[data-limit]", ({ dataset: { limit }, value }) => {
      const { limits } = this.#values();
      const stepped = { ...limits, [limit]: within(limits[limit] + Number(value), ...connection.setup[limit]) };
      this.#step({ limits: stepped }, command("set_limits", stepped));
    });
    onClick("[data-volume]", ({ dataset }) => {
      const { volume_percent, min_volume_percent } = this.#values();
      const percent = within(volume_percent + Number(dataset.volume), min_volume_percent, LOUDEST_PERCENT);
      this.#step({ volume_percent: percent }, command("set_volume", { percent }));
    });
    onClick("#test-alarms", () => command("test_alarms"));
    for (const name of ["paper", "cm_per_min"]) {
      this.#choices[name] = choice(name, (value) => {
        sessionStorage.setItem(name, value);
        onChange();
      });
    }
    this.#choices.theme = choice("theme", (theme) => {
      // The box's own browser forgets everything at a restart, so the box keeps its theme for it.
      if (this.#isBedside()) post("api/preferences", { theme: (connection.setup.theme = theme) });
      else localStorage.setItem("theme", theme);
      onChange();
    });
  }

  #isBedside() {
    return this.connection.setup?.local && this.connection.setup.control;
  }

  /** What was chosen on this screen, or else the site's settings. */
  preferences() {
    const site = { paper: "european", cm_per_min: 1, theme: "day", ...this.connection.setup };
    return {
      paper: sessionStorage.getItem("paper") ?? site.paper,
      cm_per_min: Number(sessionStorage.getItem("cm_per_min") ?? site.cm_per_min),
      theme: this.#isBedside() ? site.theme : (localStorage.getItem("theme") ?? "day"),
    };
  }

  #values() {
    return { ...this.connection.state, ...this.#stepped };
  }

  async #step(values, sending) {
    const forget = () => {
      this.#stepped = {};
      this.onChange();
    };
    Object.assign(this.#stepped, values);
    clearTimeout(this.#forgetting);
    this.#forgetting = setTimeout(forget, STEPPED_MS);
    this.onChange();
    if (!(await sending)) forget();
  }

  render({ state, preferences, connection: { setup } }) {
    setAttribute(document.documentElement, "data-theme", preferences.theme);
    for (const [name, value] of Object.entries(preferences)) this.#choices[name](value);
    if (!state) return;
    const { limits, volume_percent, min_volume_percent } = this.#values();
    this.#choices.twins(state.twins);
    setText("low_bpm", _("Low {bpm}", { bpm: limits.low_bpm }));
    setText("high_bpm", _("High {bpm}", { bpm: limits.high_bpm }));
    for (const button of document.querySelectorAll("[data-limit]")) {
      const { limit } = button.dataset;
      enable(button, limits[limit] !== setup[limit][button.value < 0 ? 0 : 1]);
    }
    setText("volume", `${volume_percent}%`);
    const [quieter, louder] = document.querySelectorAll("[data-volume]");
    enable(quieter, volume_percent > min_volume_percent);
    enable(louder, volume_percent < LOUDEST_PERCENT);
    enable("test-alarms", !state.alarm_test && !state.audible);

    const translated = setup.model_translated && _("Translated by a model. A clinician must check the wording.");
    const { monitor, problem } = state.link;
    const about = [`ctg-edge ${setup.version}`, monitor, problem, state.case?.id, ...state.notices, translated];
    if (changed("about", about))
      byId("about").replaceChildren(...about.filter(Boolean).map((line) => element("li", "", line)));
  }
}
