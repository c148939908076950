// Wires the page together. Whatever happens calls `changed`, and each part then redraws only what differs.

import { renderBanner } from "./banner.js";
import { PastCases } from "./cases.js";
import { ClockPanel } from "./clock_panel.js";
import { Connection, fetchSpan } from "./connection.js";
import { Gate } from "./gate.js";
import { Keyboard } from "./keyboard.js";
import { Navigation } from "./navigation.js";
import { Notes } from "./notes.js";
import { PatientPanels } from "./patient.js";
import { renderReadings } from "./readings.js";
import { Record } from "./record.js";
import { SetupPanel } from "./setup.js";
import { Strip } from "./strip.js";
import { setZone } from "./time.js";
import { Toolbar } from "./toolbar.js";
import { Trace } from "./trace.js";
import { Trends } from "./trends.js";

let frameRequested = false;
const connection = new Connection(receive, changed);
const strip = new Strip(changed);
const navigation = new Navigation(changed, () => strip.goLive());
const gate = new Gate(navigation, connection);
const toolbar = new Toolbar(navigation);
const notes = new Notes(navigation);
const patient = new PatientPanels(navigation);
const setup = new SetupPanel(navigation, connection, changed);
const clockPanel = new ClockPanel(navigation, gate, connection, changed);
const cases = new PastCases(navigation, gate, changed);
const keyboard = new Keyboard();
const trends = new Trends(changed);
let trace = new Trace(null, changed, fetchSpan);
let record = new Record(null, changed, fetchSpan);
let asking = false;

function receive(message) {
  const { state } = message;
  const caseId = state.case?.id ?? null;
  if ((trace.caseId !== null && caseId !== trace.caseId) || (state.ask_same_patient && !asking)) {
    // What was typed for one woman must never be offered for the next. What was typed with no case open is the next's.
    notes.forget();
    patient.forget();
    navigation.leaveCase();
  }
  asking = state.ask_same_patient;
  if (caseId !== trace.caseId) {
    record.close();
    trace = new Trace(caseId, changed, fetchSpan);
    record = new Record(caseId, changed, fetchSpan);
  }
  navigation.heed(state.alarms);
  if (message.reset) {
    trace.doubt();
    record.refetch(state.t_s);
  } else if (message.trace) {
    trace.add(message.trace);
    record.add(message.record);
  }
}

function changed() {
  // A hidden tab gets no frames, and its title should still show an alarm.
  if (document.hidden) queueMicrotask(() => renderBanner(scene()));
  if (frameRequested) return;
  frameRequested = true;
  requestAnimationFrame(render);
}

function scene() {
  const { state, status } = connection;
  const answering = status === "live" || status === "silent";
  const { view, panel } = navigation;
  return { connection, state, status, answering, trace, record, view, panel, preferences: setup.preferences() };
}

function render() {
  frameRequested = false;
  setZone(connection.setup?.zone ?? null);
  const now = scene();
  // The alarms come first, so that a fault in a drawing cannot hide one.
  toolbar.render(now, renderBanner(now));
  renderReadings(now);
  for (const part of [navigation, gate, patient, notes, setup, clockPanel, cases, keyboard, trends]) part.render(now);
  strip.render(cases.reviewed(now) ?? now);
}

addEventListener("resize", changed);
changed();
