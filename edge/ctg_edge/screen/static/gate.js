// Asks for the site's PIN, and forgets it as soon as nothing that it opened is on the screen.

import { notDone, toast } from "./commands.js";
import { byId, onSubmit, setText, show } from "./dom.js";
import { respond } from "./requests.js";

const TIMEOUT_MS = 30000;
const GUARDED_PANELS = ["pin", "cases", "save", "clock", "zone"];

export class Gate {
  #pin = "";
  #enter = null;

  constructor(navigation, connection) {
    this.navigation = navigation;
    this.connection = connection;
    onSubmit("pin-form", async () => {
      this.#pin = byId("pin").value;
      byId("pin-form").reset();
      await this.#enter().catch((error) => this.#say(notDone(error)));
    });
  }

  respond(path, options = {}, timeout_ms = TIMEOUT_MS) {
    return respond(path, timeout_ms, { ...options, headers: this.#pin ? { "X-PIN": encodeURI(this.#pin) } : {} });
  }

  async request(path, options, timeout_ms) {
    return (await this.respond(path, options, timeout_ms)).json();
  }

  /** Fetch `path`, with the PIN if the site has one, hand the answer to `take`, and open `panel`. */
  async pass(path, take, panel) {
    this.#enter = async () => {
      const from = this.navigation.panel;
      const answer = await this.request(path);
      // An alarm may have called for the strip meanwhile.
      if (this.navigation.panel !== from) return;
      take(answer);
      this.navigation.open(panel);
    };
    if (this.connection.setup.pin && !this.#pin) {
      this.#say("");
      this.navigation.open("pin");
    } else {
      await this.#enter().catch((error) => toast(notDone(error)));
    }
  }

  #say(problem) {
    setText("pin-problem", problem);
    show("pin-problem", problem);
  }

  render({ view, panel }) {
    if (panel !== "pin") byId("pin").value = "";
    if (view !== "past" && !GUARDED_PANELS.includes(panel)) this.#pin = "";
  }
}
