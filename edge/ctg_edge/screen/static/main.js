// Wires the page together. Whatever happens calls `changed`, and each part then redraws only what differs.

import { renderBanner } from "./banner.js";
import { Connection, fetchSpan } from "./connection.js";
import { Controls } from "./controls.js";
import { renderReadings } from "./readings.js";
import { Record } from "./record.js";
import { Strip } from "./strip.js";
import { Trace } from "./trace.js";
import { Trends } from "./trends.js";

const controls = new Controls(changed);
const strip = new Strip(changed);
const trends = new Trends(changed);
const connection = new Connection(receive, changed);
let trace = new Trace(null, changed, fetchSpan);
let record = new Record(null, changed, fetchSpan);
let frameRequested = false;

function receive(message) {
  const caseId = message.state.case?.id ?? null;
  if (caseId !== trace.caseId) {
    record.close();
    trace = new Trace(caseId, changed, fetchSpan);
    record = new Record(caseId, changed, fetchSpan);
    strip.goLive();
    controls.open("");
  }
  if (message.reset) {
    trace.doubt();
    record.refetch(message.state.t_s);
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
  const { state, status, setup } = connection;
  const answering = status === "live" || status === "silent";
  return { connection, state, status, answering, trace, record, preferences: controls.preferences(setup) };
}

function render() {
  frameRequested = false;
  const now = scene();
  // The alarms come first, so that a fault in a drawing cannot hide one.
  renderBanner(now);
  renderReadings(now);
  controls.render(now);
  strip.render(now);
  trends.render(now);
}

addEventListener("resize", changed);
changed();
