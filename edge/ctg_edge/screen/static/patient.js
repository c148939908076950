// Who is on the monitor: her name, a pause, the end of her case, and the box's question after a break.

import { command, toast } from "./commands.js";
import { byId, element, enable, onClick, onSubmit, setAttribute, setText, show } from "./dom.js";
import { clock, countdown } from "./time.js";
import { _, alarmText, gestation, isolated, weeksText } from "./words.js";

const PAUSE_MINUTES = [5, 10, 20, 30, 60];

const danger = (state) => state.alarms.find((alarm) => alarm.kind === "physiological" && alarm.end_s === null);

/** "39" or "39+4" as a number of weeks; null for nothing, and NaN for anything else. */
function weeksOf(text) {
  if (!text) return null;
  const [, weeks, days = 0] = text.match(/^(\d\d)(?:\+([0-6]))?$/) ?? [];
  return Number((Number(weeks) + days / 7).toFixed(2));
}

export class PatientPanels {
  #state;
  #weekBounds;
  /** The form holds what somebody typed and has neither saved nor cancelled. */
  #typed = false;

  constructor(navigation) {
    this.navigation = navigation;
    for (const minutes of PAUSE_MINUTES) {
      const key = byId("pause-minutes").appendChild(element("button", "", `${minutes} min`));
      key.addEventListener("click", () => this.#closeAfter(command("pause_monitoring", { minutes })));
    }
    onClick("#edit-patient", () => this.#edit());
    byId("identity-form").addEventListener("input", () => (this.#typed = true));
    onSubmit("identity-form", () => this.#save());
    onClick("#identity-cancel", () => {
      this.forget();
      navigation.open("");
    });
    onClick("#confirm-end", async () => {
      navigation.open("");
      if (await command("end_case")) toast(_("The case is kept. To print it, touch Patient."));
    });
    onClick("#answer-new", () => (danger(this.#state) ? navigation.open("new-patient") : this.#answerNew()));
    onClick("#confirm-new", () => {
      navigation.open("");
      this.#answerNew();
    });
  }

  /** It names the question, so that a second touch cannot end the new woman's case. */
  #answerNew() {
    const { ask_same_patient, break_end_s } = this.#state;
    if (ask_same_patient) command("new_patient", { break_end_s });
  }

  forget() {
    this.#typed = false;
    byId("identity-form").reset();
  }

  async #closeAfter(sending) {
    const taken = await sending;
    if (taken) this.navigation.open("");
    return taken;
  }

  #edit() {
    const { name, identifier, gestation_weeks } = this.#state.patient;
    if (!this.#typed) {
      byId("patient-name").value = name;
      byId("patient-identifier").value = identifier;
      byId("patient-weeks").value = gestation_weeks === null ? "" : gestation(gestation_weeks);
    }
    this.navigation.open("identity");
  }

  async #save() {
    const [name, identifier, weeks] = ["name", "identifier", "weeks"].map((id) => byId(`patient-${id}`).value.trim());
    const [least, most] = this.#weekBounds;
    const before = this.#state.patient.gestation_weeks;
    const gestation_weeks = before !== null && weeks === gestation(before) ? before : weeksOf(weeks);
    if (gestation_weeks !== null && !(gestation_weeks >= least && gestation_weeks <= most)) {
      toast(_("Give the weeks as 39 or 39+4, from {least} to {most}.", { least, most }));
    } else if (await this.#closeAfter(command("set_patient", { name, identifier, gestation_weeks }))) {
      this.forget();
    }
  }

  render({ state, answering, connection, panel }) {
    show("bar-same-patient", answering && state.ask_same_patient);
    show("bar-paused", answering && state.monitoring_pause_s);
    enable("edit-patient", state);
    if (!state) return;
    [this.#state, this.#weekBounds] = [state, connection.setup.gestation_weeks];
    this.#renderWho(state);
    setText("paused-left", _("Monitoring is paused: {time} left", { time: countdown(state.monitoring_pause_s) }));
    // Where a PIN guards the earlier patients, the next woman is not shown the name of the last.
    const name = connection.setup.pin ? "" : state.earlier_patient.name;
    setText("question", name ? _("Is this still {name}?", { name }) : _("Is this the same patient?"));
    const time = state.case ? clock(state.case.started_unix + (state.break_end_s ?? state.t_s)) : "";
    setText("unconfirmed-since", _("Nobody has confirmed whose trace this is since {time}.", { time }));
    // With no question open, the same command would end her case.
    if (panel === "new-patient" && !state.ask_same_patient) this.navigation.open("");
    enable("end-case", state.case);
    for (const key of byId("pause-minutes").children) enable(key, !state.standby);
    show("end-unconfirmed", state.ask_same_patient);
    this.#renderWarnings(state);
  }

  #renderWho({ bed, patient, case: open, unconfirmed }) {
    const rest = [isolated(patient.identifier), weeksText(patient)].filter(Boolean).join(" · ");
    show("who", bed || patient.name || rest || open?.synthetic || unconfirmed);
    show("who-unconfirmed", unconfirmed);
    show("synthetic", open?.synthetic);
    setText("who-bed", bed);
    setText("who-name", isolated(patient.name));
    setText("who-rest", rest);
  }

  #renderWarnings(state) {
    const alarm = danger(state);
    const alarming =
      alarm && _("An alarm is on now: {alarm}. Attend to it first.", { alarm: alarmText(alarm, state.twins) });
    const heard =
      (state.rates.fhr1 ?? state.rates.fhr2) !== null &&
      _("A fetal heart rate is still being heard. Take the transducer off first.");
    for (const [id, text] of Object.entries({ "end-warning": alarming || heard, "new-warning": alarming })) {
      show(id, text);
      setText(id, text || "");
      setAttribute(id, "data-priority", alarm?.priority ?? "none");
    }
    setText("confirm-end", alarm ? _("End despite the alarm") : _("End case"));
  }
}
