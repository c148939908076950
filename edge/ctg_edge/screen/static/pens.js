// The four traces, and the baseline.

import { SAMPLE_HZ } from "./trace.js";

/** The pen lifts at a jump that no heart makes from one sample to the next, as a monitor's does. */
const LIFT_BPM = 25;
const WIDTH_REM = { fhr1: 0.066, fhr2: 0.066, mhr: 0.055, toco: 0.066 };
const MINUTE_S = 60;

/** The path of a run of samples. Those that share a pixel column are drawn as their two extremes, in order. */
function inkPath(samples, x0, px_per_sample, y, lift) {
  const path = new Path2D();
  const x = (index) => x0 + index * px_per_sample;
  const joined = (index) => Math.abs(samples[index] - samples[index - 1]) <= lift;
  for (let index = 0; index < samples.length;) {
    if (Number.isNaN(samples[index])) {
      index++;
      continue;
    }
    if (!joined(index)) path.moveTo(x(index) - 0.01, y(samples[index]));
    const column = Math.floor(x(index));
    let [lowest, highest] = [index, index];
    for (index++; joined(index) && Math.floor(x(index)) === column; index++) {
      if (samples[index] < samples[lowest]) lowest = index;
      if (samples[index] > samples[highest]) highest = index;
    }
    for (const at of [Math.min(lowest, highest), Math.max(lowest, highest)]) path.lineTo(x(at), y(samples[at]));
  }
  return path;
}

/** Move the samples within these events out of `samples`, into an array of their own. */
function takeOut(samples, from_s, events) {
  const taken = new Float32Array(samples.length).fill(NaN);
  for (const event of events) {
    const [first, last] = [event.start_s, event.end_s].map((t_s) =>
      Math.max(Math.round((t_s - from_s) * SAMPLE_HZ), 0),
    );
    for (let index = first; index < Math.min(last, samples.length); index++) {
      if (!Number.isNaN(samples[index])) [taken[index], samples[index]] = [samples[index], NaN];
    }
  }
  return taken;
}

export function drawTraces(surface, paper, trace, events, twins) {
  const { from_s, to_s } = paper;
  const ink = (samples, band, lift, colour, width) =>
    surface.stroke(inkPath(samples, paper.x(from_s), paper.px_per_s / SAMPLE_HZ, band.y, lift), colour, width);
  ink(trace.samples("toco", from_s, to_s), paper.toco, Infinity, "toco", WIDTH_REM.toco);
  ink(trace.samples("mhr", from_s, to_s), paper.rate, LIFT_BPM, "mhr", WIDTH_REM.mhr);
  for (const [name, fetus] of [
    ["fhr2", twins ? 2 : 1],
    ["fhr1", 1],
  ]) {
    const samples = trace.samples(name, from_s, to_s);
    const doubted = events.filter((event) => event.kind === "false_signal" && event.fetus === fetus);
    if (doubted.length) ink(takeOut(samples, from_s, doubted), paper.rate, LIFT_BPM, "false_signal", WIDTH_REM[name]);
    ink(samples, paper.rate, LIFT_BPM, name, WIDTH_REM[name]);
  }
  trace.samples("movement", from_s, to_s).forEach((moved, second) => {
    const [x, top] = [paper.x(from_s + second), paper.toco.top];
    if (moved) surface.box(x, top, x + paper.px_per_s, top + 0.25 * surface.rem, "toco");
  });
}

/** Points for `Surface.line`: one a minute, broken where a minute is missing or has no value. */
export function minutePoints(minutes, value, x, y) {
  const known = minutes.filter((minute) => (value(minute) ?? null) !== null);
  return known.flatMap((minute, index) => {
    const point = [x(minute.t_s), y(value(minute))];
    return minute.t_s - known[index - 1]?.t_s > MINUTE_S ? [null, point] : [point];
  });
}

/** The baseline of one fetus, broken at each minute in which that fetus was not heard. */
export function drawBaseline(surface, paper, minutes, trace, fetus, twins) {
  const channels = twins ? [`fhr${fetus}`] : ["fhr1", "fhr2"];
  const heard = ({ t_s }) => channels.some((name) => trace.samples(name, t_s - MINUTE_S, t_s).some((bpm) => bpm > 0));
  const near = minutes.filter(({ t_s }) => t_s > paper.from_s - MINUTE_S && t_s < paper.to_s + MINUTE_S);
  const points = minutePoints(
    near.filter((minute) => minute.fetus === fetus && heard(minute)),
    (minute) => minute.baseline,
    (t_s) => paper.x(t_s),
    paper.rate.y,
  );
  surface.line(points, `baseline${fetus}`, 0.08, [0.35, 0.25]);
}
