// One case's strip, put together from the sheets that are fetched and the last seconds that come with each message.

import { request } from "./requests.js";
import { SAMPLE_HZ } from "./trace.js";

// The layout of a second, as in uplink/mqtt/payloads.py.
const CHANNELS = ["fhr1", "fhr2", "mhr", "toco"];
const [RECEIVED_AT, MOVEMENT_AT, ROW_BYTES] = [32, 33, 34];
const STEPS_PER_UNIT = 4;

const FETCH_TIMEOUT_MS = 10000;
const RETRY_MS = 2000;
/** Messages name the revisions of recent sheets only. An older one is fetched again after this long in view. */
const OLD_SHEET_MS = 30000;
const MOST_SHEETS = 36;

export const fromBase64 = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

export class Roll {
  /** Counts the fetched sheets. */
  revision = 0;
  #sheets = new Map();
  #fetching = false;

  constructor(key, caseId, sheet_s, onChange) {
    Object.assign(this, { key, caseId, sheet_s, onChange });
  }

  /** Rows that end at `end_s`. One that was not received erases nothing. */
  write(base64, end_s) {
    const bytes = fromBase64(base64);
    const count = Math.floor(bytes.length / ROW_BYTES);
    for (let row = 0; row < count; row++) {
      const [t_s, at] = [end_s - count + row, row * ROW_BYTES];
      if (t_s < 0 || !bytes[at + RECEIVED_AT]) continue;
      const { rows } = this.#sheet(Math.floor(t_s / this.sheet_s));
      rows.set(bytes.subarray(at, at + ROW_BYTES), (t_s % this.sheet_s) * ROW_BYTES);
    }
  }

  /** One channel between two whole seconds, as the bedside's pens want it: NaN is a gap. */
  samples(name, from_s, to_s) {
    const hz = name === "movement" ? 1 : SAMPLE_HZ;
    const values = new Float32Array(Math.max(to_s - from_s, 0) * hz).fill(NaN);
    const channel_at = CHANNELS.indexOf(name) * SAMPLE_HZ * 2;
    for (let t_s = Math.max(from_s, 0); t_s < to_s; t_s++) {
      const rows = this.#sheets.get(Math.floor(t_s / this.sheet_s))?.rows;
      const at = (t_s % this.sheet_s) * ROW_BYTES;
      if (!rows?.[at + RECEIVED_AT]) continue;
      for (let sample = 0; sample < hz; sample++) {
        const low = at + channel_at + 2 * sample;
        const value = name === "movement" ? rows[at + MOVEMENT_AT] : (rows[low] + 256 * rows[low + 1]) / STEPS_PER_UNIT;
        if (value || name === "toco") values[(t_s - from_s) * hz + sample] = value;
      }
    }
    return values;
  }

  /** "events", "minutes" or "remarks", in order of their sheets. */
  all(kind) {
    return [...this.#sheets].sort(([a], [b]) => a - b).flatMap(([, sheet]) => sheet[kind]);
  }

  /** Fetch what has changed of this stretch, latest first. */
  async want(from_s, to_s, revisions) {
    const first = Math.max(Math.floor(from_s / this.sheet_s), 0);
    const last = Math.min(Math.floor(to_s / this.sheet_s), first + MOST_SHEETS - 2);
    const period = `old ${Math.floor(performance.now() / OLD_SHEET_MS)}`;
    const wanted = [];
    for (let index = last; index >= first; index--) {
      const revision = revisions[index] ?? period;
      if (this.#sheet(index).revision !== revision) wanted.push([index, revision]);
    }
    if (this.#fetching || !wanted.length) return;
    this.#fetching = true;
    try {
      for (const [index, revision] of wanted) await this.#fetch(index, revision);
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    this.#fetching = false;
    this.revision++;
    this.onChange();
  }

  async #fetch(index, revision) {
    const sheet = await request(`api/beds/${encodeURIComponent(this.key)}/sheets/${index}`, FETCH_TIMEOUT_MS);
    this.#sheet(index).revision = revision;
    if (sheet?.case !== this.caseId) return;
    const { events, minutes, remarks } = sheet;
    Object.assign(this.#sheet(index), { events, minutes, remarks });
    this.write(sheet.rows, (index + 1) * this.sheet_s);
  }

  /** The one that has gone unused for longest makes room. */
  #sheet(index) {
    const blank = () => ({ rows: new Uint8Array(this.sheet_s * ROW_BYTES), events: [], minutes: [], remarks: [] });
    const sheet = this.#sheets.get(index) ?? { revision: 0, ...blank() };
    this.#sheets.delete(index);
    this.#sheets.set(index, sheet);
    if (this.#sheets.size > MOST_SHEETS) this.#sheets.delete(this.#sheets.keys().next().value);
    return sheet;
  }
}
