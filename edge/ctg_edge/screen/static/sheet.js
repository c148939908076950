// One stretch of CTG paper with everything on it, in the order of drawing. It knows nothing of the page around it.

import { nameEvents, shadeEvents } from "./annotations.js";
import { drawMothersReadings, drawNotes } from "./labels.js";
import { drawBaseline, drawTraces } from "./pens.js";

/** With a `started_unix` of null there is no case, and the paper is blank. */
export function drawSheet(surface, paper, subject) {
  const { started_unix, trace, limits = null, twins = false, events = [], minutes = [], remarks = [] } = subject;
  surface.begin();
  paper.draw(surface, started_unix, limits);
  if (started_unix === null) return;
  const shown = events.filter((event) => event.end_s > paper.from_s && event.start_s < paper.to_s);
  surface.clipped(paper.left, 0, paper.right, surface.height, () => {
    shadeEvents(surface, paper, shown);
    for (const fetus of [1, 2]) drawBaseline(surface, paper, minutes, trace, fetus, twins);
    drawNotes(surface, paper, remarks);
    nameEvents(surface, paper, shown, twins);
    drawMothersReadings(surface, paper, remarks);
    // The ink goes on last, so that no label can hide a rate.
    drawTraces(surface, paper, trace, shown, twins);
  });
}
