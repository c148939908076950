// The line to the ward's computer, and the beds as it last described them.

import { openSocket, request, takeTokenFromAddress } from "./requests.js";

const SILENCE_MS = 5000;
const RETRY_MS = 1000;

export class Line {
  setup = null;
  /** By key. */
  beds = new Map();
  broker = { lost: false, cause: null };
  notice = "";
  /** "connecting", "live", "lost", or "refused" for want of a token. */
  status = "connecting";

  constructor(onBed, onChange) {
    this.onBed = onBed;
    this.onChange = onChange;
    takeTokenFromAddress();
    addEventListener("hashchange", takeTokenFromAddress);
    this.#stayConnected();
  }

  async #stayConnected() {
    for (;;) {
      try {
        const setup = await request("api/setup", SILENCE_MS);
        if (this.setup && this.setup.version !== setup.version) location.reload();
        this.setup = setup;
        await this.#listen();
        this.status = "lost";
      } catch (error) {
        this.status = error.status === 401 ? "refused" : "lost";
      }
      this.onChange();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  /** Resolves when the socket closes or falls silent. */
  async #listen() {
    const socket = openSocket("api/live");
    let timer;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, SILENCE_MS);
      socket.onclose = resolve;
      socket.onmessage = ({ data }) => {
        clearTimeout(timer);
        timer = setTimeout(resolve, SILENCE_MS);
        this.#receive(JSON.parse(data));
      };
    });
    clearTimeout(timer);
    socket.onmessage = null;
    socket.close();
  }

  #receive({ beds, broker, notice }) {
    // A connection's first message has every bed.
    if (this.status !== "live") this.beds.clear();
    Object.assign(this, { broker, notice, status: "live" });
    for (const bed of beds) {
      this.beds.set(bed.key, bed);
      this.onBed(bed);
    }
    this.onChange();
  }
}
