// The line to the runtime, and the watch on whether anything still comes down it.

import { openSocket, request, takeTokenFromAddress } from "./requests.js";

const SILENCE_MS = 3000;
const ABANDON_MS = 6000;
const RETRY_MS = 1000;
const FETCH_TIMEOUT_MS = 30000;

export const fetchSpan = (what, from_s, to_s) => request(`api/${what}?from_s=${from_s}&to_s=${to_s}`, FETCH_TIMEOUT_MS);

/** `alive` from each `feed()` until 3 s pass without one. */
class Watchdog {
  alive = false;
  #timer;

  constructor(onExpiry) {
    this.onExpiry = onExpiry;
  }

  feed() {
    this.alive = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.alive = false;
      this.onExpiry();
    }, SILENCE_MS);
  }
}

export class Connection {
  setup = null;
  state = null;
  needsToken = false;
  /** The browser's time of the last message. */
  heard_unix = null;
  #starting = true;

  constructor(onMessage, onChange) {
    this.onMessage = onMessage;
    this.onChange = onChange;
    const expired = () => {
      this.#starting = false;
      onChange();
    };
    this.runtime = new Watchdog(expired);
    this.monitor = new Watchdog(expired);
    setTimeout(expired, SILENCE_MS);
    takeTokenFromAddress();
    addEventListener("hashchange", takeTokenFromAddress);
    this.#stayConnected();
  }

  /** "connecting", "lost" (the runtime is silent), "silent" (the monitor is) or "live". */
  get status() {
    if (!this.runtime.alive) return this.#starting ? "connecting" : "lost";
    return this.monitor.alive ? "live" : "silent";
  }

  async #stayConnected() {
    for (;;) {
      try {
        const setup = await request("api/setup", ABANDON_MS);
        const renewed = ["version", "language"].some((key) => this.setup && this.setup[key] !== setup[key]);
        if (renewed) location.reload();
        this.setup = setup;
        this.needsToken = false;
        await this.#listen();
      } catch (error) {
        this.needsToken = error.status === 401;
      }
      this.onChange();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  /** Resolves when the socket closes, or has been silent for so long that it may be dead without knowing. */
  #listen() {
    const socket = openSocket("api/live");
    return new Promise((resolve) => {
      const end = () => {
        socket.onmessage = socket.onclose = null;
        clearTimeout(timer);
        socket.close();
        resolve();
      };
      let timer = setTimeout(end, ABANDON_MS);
      socket.onclose = end;
      socket.onmessage = ({ data }) => {
        clearTimeout(timer);
        timer = setTimeout(end, ABANDON_MS);
        this.#receive(JSON.parse(data));
      };
    });
  }

  #receive(message) {
    const { state, trace } = message;
    const moved = state.t_s !== this.state?.t_s || state.case?.id !== this.state?.case?.id;
    if ((state.receiving && moved) || trace?.received.includes(1)) this.monitor.feed();
    this.runtime.feed();
    this.heard_unix = Date.now() / 1000;
    this.state = state;
    this.onMessage(message);
    this.onChange();
  }
}
