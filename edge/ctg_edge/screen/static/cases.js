// Stored cases: their list, the strip of one, and saving it as a file.

import { clearToast, notDone, toast } from "./commands.js";
import { byId, choice, element, enable, onClick, setText, show } from "./dom.js";
import { Record } from "./record.js";
import { clock, day, duration } from "./time.js";
import { Trace } from "./trace.js";
import { _, isolated, weeksText } from "./words.js";

const SPAN_STEP_S = 300;
const MAKING_TIMEOUT_MS = 660000;
/** Whoever asked for a file may have turned away while it was made. */
const OUTCOME_MS = 30000;
/** The browser needs the file's address until its download has begun. */
const DOWNLOAD_MS = 60000;

const when = ({ started_unix }) => `${day(started_unix)}, ${clock(started_unix)}`;

function who({ patient, open, unconfirmed, synthetic }) {
  const flags = [
    unconfirmed && _("Nobody confirmed whose trace this is"),
    open && _("open now"),
    synthetic && _("SYNTHETIC: not a patient"),
  ];
  const typed = [patient.name, patient.identifier].map(isolated);
  return [...typed, weeksText(patient), ...flags].filter(Boolean).join(" · ") || _("No name");
}

export class PastCases {
  /** The listing of the case in hand, and its trace and record once it is reviewed. */
  #case = null;
  #review = null;
  #wish = { form: "report.pdf", anonymous: "false" };
  #choices = {};
  #busy = false;

  constructor(navigation, gate, onChange) {
    Object.assign(this, { navigation, gate, onChange });
    onClick("#past-cases", () => gate.pass("api/cases", (cases) => this.#list(cases), "cases"));
    onClick("#leave-past", () => navigation.show("strip"));
    onClick("#save-past", () => this.#offerSaving());
    for (const name of Object.keys(this.#wish)) {
      this.#choices[name] = choice(`save-${name}`, (value) => {
        this.#wish[name] = value;
        onChange();
      });
    }
    const [from, to] = [byId("save-from"), byId("save-to")];
    from.addEventListener("input", () => (from.value = Math.min(from.value, to.value - 1)));
    to.addEventListener("input", () => (to.value = Math.max(to.value, Number(from.value) + 1)));
    byId("panel-save").addEventListener("input", onChange);
    onClick("#download", () => this.#save(_("Making the file…"), (path, query) => this.#download(`${path}?${query}`)));
    onClick("#save-usb", () =>
      this.#save(_("Saving. Leave the USB stick in…"), async (path, query) => {
        const { saved } = await gate.request(`${path}/usb?${query}`, { method: "POST" }, MAKING_TIMEOUT_MS);
        return _("Saved as {name}. You can pull the USB stick out.", { name: saved });
      }),
    );
  }

  get #path() {
    return `api/cases/${encodeURIComponent(this.#case.id)}`;
  }

  #list(cases) {
    const row = (listing) => {
      const [started, length] = [element("b", "", when(listing)), element("span", "", duration(listing.duration_s))];
      const button = element("button", "", started, length, element("span", "whose", who(listing)));
      button.addEventListener("click", () => this.#choose(listing));
      return element("li", "", button);
    };
    const withTrace = cases.filter((listing) => listing.duration_s);
    byId("cases").replaceChildren(...withTrace.toReversed().map(row));
  }

  #choose(listing) {
    this.#case = listing;
    // The open case's strip is the live one.
    if (listing.open) return this.#offerSaving();
    const path = this.#path;
    const fetchSpan = (what, from_s, to_s) => this.gate.request(`${path}/${what}?from_s=${from_s}&to_s=${to_s}`);
    const [trace, record] = [Trace, Record].map((Part) => new Part(listing.id, this.onChange, fetchSpan));
    this.#review = { trace, record };
    // A message would lie over the bar that says this strip is not live.
    clearToast();
    this.navigation.show("past");
    record.refetch(listing.duration_s);
  }

  #offerSaving() {
    const steps = Math.ceil(this.#case.duration_s / SPAN_STEP_S);
    Object.assign(byId("save-from"), { max: steps, value: 0 });
    Object.assign(byId("save-to"), { max: steps, value: steps });
    if (!this.#busy) setText("save-status", "");
    this.navigation.open("save");
  }

  /** Its end is null if it is the case's, which for an open case moves on. */
  #span() {
    const [from, to] = [byId("save-from"), byId("save-to")];
    return { from_s: from.value * SPAN_STEP_S, to_s: to.value === to.max ? null : to.value * SPAN_STEP_S };
  }

  async #save(waiting, deliver) {
    const { from_s, to_s } = this.#span();
    const query = new URLSearchParams({ from_s, to_s: to_s ?? "", anonymous: this.#wish.anonymous });
    this.#busy = true;
    setText("save-status", waiting);
    this.onChange();
    const outcome = await deliver(`${this.#path}/${this.#wish.form}`, query).catch(notDone);
    this.#busy = false;
    setText("save-status", outcome);
    if (this.navigation.panel === "save") this.navigation.stayAwhile();
    else toast(outcome, OUTCOME_MS);
    this.onChange();
  }

  async #download(address) {
    const response = await this.gate.respond(address, {}, MAKING_TIMEOUT_MS);
    const [, name] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(element("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
    return _("Downloaded as {name}.", { name });
  }

  /** The scene for the strip while it shows a past case, and otherwise null. */
  reviewed(scene) {
    if (scene.view !== "past") return null;
    const twins = this.#review.record.all("minutes").some((minute) => minute.fetus === 2);
    return {
      ...scene,
      ...this.#review,
      state: { case: this.#case, t_s: this.#case.duration_s, twins, provisional: [] },
    };
  }

  render({ view, panel, connection: { setup } }) {
    show("bar-past", view === "past");
    enable("past-cases", setup?.past_cases);
    // Nothing of a stored case stays in the page once it is off the screen.
    if (panel !== "cases" && byId("cases").firstChild) byId("cases").replaceChildren();
    if (view !== "past" && panel !== "save") {
      this.#review?.record.close();
      this.#case = this.#review = null;
    }
    for (const id of ["past-who", "save-who"])
      setText(id, this.#case ? `${when(this.#case)} · ${who(this.#case)}` : "");
    if (panel !== "save") return;
    for (const [name, value] of Object.entries(this.#wish)) this.#choices[name](value);
    const { from_s, to_s } = this.#span();
    const at = (t_s) => ({ time: clock(this.#case.started_unix + t_s) });
    setText("save-from-text", _("From {time}", at(from_s)));
    setText("save-to-text", _("To {time}", at(to_s ?? this.#case.duration_s)));
    // The box's own browser cannot download, and a stick is of use only to somebody at the box.
    show("download", !(setup.local && setup.appliance));
    show("save-usb", setup.local);
    for (const id of ["download", "save-usb"]) enable(id, !this.#busy);
  }
}
