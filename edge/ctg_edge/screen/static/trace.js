// The samples of a case, in half-hour sheets that are fetched when they come into view.

export const SAMPLE_HZ = 4;
const SHEET_S = 1800;
const MAX_SHEETS = 24;
const RETRY_MS = 5000;
const CHANNELS = ["fhr1", "fhr2", "mhr", "toco"];

/** NaN is a gap. */
function blankSheet() {
  const sheet = { status: "wanted", movement: new Float32Array(SHEET_S).fill(NaN) };
  for (const name of CHANNELS) sheet[name] = new Float32Array(SHEET_S * SAMPLE_HZ).fill(NaN);
  return sheet;
}

export class Trace {
  /** Counts the changes to the past. New seconds do not count: they only move the paper. */
  revision = 0;
  #sheets = new Map();
  #fetching = false;

  /** `fetchSpan(what, from_s, to_s)` gives the answer of `/api/trace`. */
  constructor(caseId, onChange, fetchSpan) {
    this.fetchSpan = fetchSpan;
    this.caseId = caseId;
    this.onChange = onChange;
  }

  /** The live stream has skipped something. What is here stays on the paper until it has been fetched again. */
  doubt() {
    this.revision++;
    for (const sheet of this.#sheets.values()) sheet.status = "wanted";
  }

  add(piece) {
    piece.received.forEach((received, second) => {
      if (!received) return;
      const t_s = piece.from_s + second;
      const sheet = this.#sheet(Math.floor(t_s / SHEET_S));
      sheet.movement[t_s % SHEET_S] = piece.movement[second] || NaN;
      for (const name of CHANNELS) {
        for (let sample = 0; sample < SAMPLE_HZ; sample++) {
          const value = piece[name][second * SAMPLE_HZ + sample];
          sheet[name][(t_s % SHEET_S) * SAMPLE_HZ + sample] = name === "toco" ? value : value || NaN;
        }
      }
    });
  }

  /** One channel between two whole seconds, either of which may lie outside the case. */
  samples(name, from_s, to_s) {
    const hz = name === "movement" ? 1 : SAMPLE_HZ;
    const values = new Float32Array(Math.max(to_s - from_s, 0) * hz).fill(NaN);
    for (const [index, sheet] of this.#sheets) {
      const start_s = index * SHEET_S;
      const [first_s, last_s] = [Math.max(from_s, start_s), Math.min(to_s, start_s + SHEET_S)];
      if (first_s >= last_s) continue;
      values.set(sheet[name].subarray((first_s - start_s) * hz, (last_s - start_s) * hz), (first_s - from_s) * hz);
    }
    return values;
  }

  /** Fetch what is missing of this stretch, latest first. Returns whether some of it could not be read. */
  want(from_s, to_s) {
    let unreadable = false;
    for (let index = Math.floor((to_s - 1) / SHEET_S); index >= Math.max(Math.floor(from_s / SHEET_S), 0); index--) {
      const sheet = this.#sheet(index);
      if (sheet.status === "wanted" && !this.#fetching) this.#fetch(index, sheet);
      unreadable ||= Boolean(sheet.unreadable);
    }
    return unreadable;
  }

  #sheet(index) {
    const sheet = this.#sheets.get(index) ?? blankSheet();
    // A Map keeps its order, so the first key is the one least recently used.
    this.#sheets.delete(index);
    this.#sheets.set(index, sheet);
    if (this.#sheets.size > MAX_SHEETS) this.#sheets.delete(this.#sheets.keys().next().value);
    return sheet;
  }

  async #fetch(index, sheet) {
    this.#fetching = true;
    sheet.status = "asked";
    const piece = await this.fetchSpan("trace", index * SHEET_S, (index + 1) * SHEET_S).catch(() => null);
    if (piece?.case === this.caseId) this.add(piece);
    sheet.unreadable = !piece?.complete;
    if (sheet.unreadable) setTimeout(() => (sheet.status = "wanted"), RETRY_MS);
    this.#fetching = false;
    this.revision++;
    this.onChange();
  }
}
