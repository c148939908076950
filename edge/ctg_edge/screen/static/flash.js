// Flashes an alarm's lamp. A timer wakes the browser four times a second; a CSS animation wakes it for every frame.

/** 2 Hz and 0.625 Hz, lit half of the time. A low alarm's lamp is steady. */
const HALF_PERIOD_MS = { high: 250, medium: 800 };

const flashing = new WeakMap();

/** Flash `lamp` at the rate of this priority. Null stops it. */
export function flash(lamp, priority) {
  const half_ms = HALF_PERIOD_MS[priority];
  if (flashing.get(lamp)?.half_ms === half_ms) return;
  clearInterval(flashing.get(lamp)?.timer);
  lamp.removeAttribute("data-dark");
  flashing.set(lamp, { half_ms, timer: half_ms && setInterval(() => lamp.toggleAttribute("data-dark"), half_ms) });
}
