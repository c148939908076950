// A case's alarms, minutes, events and remarks.

const PIECE_S = 2 * 3600;
const RETRY_MS = 15000;

const IDENTITY = {
  alarms: (alarm) => [alarm.id, alarm.fetus, alarm.priority, alarm.start_s],
  minutes: (minute) => [minute.t_s, minute.fetus],
  events: (event) => [event.kind, event.fetus, event.start_s],
  remarks: (remark) => [remark.t_s, remark.kind, remark.text],
};

const timeOf = (entry) => entry.t_s ?? entry.start_s;

/** A minute carries every analysis, and the page draws three. */
function trimmed(minute) {
  const { quiescent, stv, impulse_response } = minute.analyses;
  return { ...minute, analyses: { quiescent, stv, impulse_response } };
}

export class Record {
  revision = 0;
  /** The store could not give all of the past. */
  incomplete = false;
  #entries = Object.fromEntries(Object.keys(IDENTITY).map((kind) => [kind, new Map()]));
  #sorted = {};
  /** What the live stream has given since the last reset, which is newer than anything fetched. */
  #live = new Set();
  #wanted_s = null;
  #fetching = false;
  #retry;
  #closed = false;

  /** `fetchSpan(what, from_s, to_s)` gives the answer of `/api/record`. */
  constructor(caseId, onChange, fetchSpan) {
    this.fetchSpan = fetchSpan;
    this.caseId = caseId;
    this.onChange = onChange;
  }

  /** All of one kind, in order of time. */
  all(kind) {
    return (this.#sorted[kind] ??= [...this.#entries[kind].values()].sort((a, b) => timeOf(a) - timeOf(b)));
  }

  minutes(fetus) {
    return this.all("minutes").filter((minute) => minute.fetus === fetus);
  }

  add(record, live = true) {
    for (const [kind, identity] of Object.entries(IDENTITY)) {
      for (const entry of record[kind]) {
        const key = identity(entry).join();
        if (!live && this.#live.has(key)) continue;
        if (live && kind === "alarms") this.#live.add(key);
        this.#entries[kind].set(key, kind === "minutes" ? trimmed(entry) : entry);
        this.#sorted[kind] = null;
        this.revision++;
      }
    }
  }

  /** Fetch everything up to `end_s`, latest first. */
  async refetch(end_s) {
    clearTimeout(this.#retry);
    this.#live.clear();
    this.#wanted_s = end_s;
    if (this.#fetching) return;
    this.#fetching = true;
    while (this.#wanted_s !== null) {
      [end_s, this.#wanted_s] = [this.#wanted_s, null];
      this.incomplete = !(await this.#fetch(end_s));
    }
    this.#fetching = false;
    if (this.incomplete && !this.#closed) this.#retry = setTimeout(() => this.refetch(end_s), RETRY_MS);
    this.onChange();
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#retry);
  }

  async #fetch(end_s) {
    let complete = true;
    for (let from_s = end_s - (end_s % PIECE_S); from_s >= 0 && !this.#closed; from_s -= PIECE_S) {
      const piece = await this.fetchSpan("record", from_s, from_s + PIECE_S).catch(() => null);
      if (!piece) return false;
      if (piece.case !== this.caseId) return true;
      complete &&= piece.complete;
      this.add(piece, false);
      this.onChange();
    }
    return complete;
  }
}
