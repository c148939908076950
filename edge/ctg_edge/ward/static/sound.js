// Plays the bedside's own bursts. Each loops in the audio thread, so a tab in the background keeps its rhythm.

import { fromBase64 } from "./roll.js";

const FULL_SCALE = 32768;

export class Sound {
  #context = new AudioContext();
  #playing = { priority: null, source: null };

  constructor(onChange) {
    this.#context.addEventListener("statechange", onChange);
    for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => this.#context.resume());
  }

  /** Browsers keep a page silent until somebody has touched it. */
  get blocked() {
    return this.#context.state !== "running";
  }

  /** Null is silence. */
  play(priority, sounds) {
    if (this.blocked || !sounds) priority = null;
    if (priority === this.#playing.priority) return;
    this.#playing.source?.stop();
    this.#playing = { priority, source: priority && this.#start(sounds[priority]) };
  }

  #start({ samples, sample_hz, period_s }) {
    const burst = Float32Array.from(new Int16Array(fromBase64(samples).buffer), (sample) => sample / FULL_SCALE);
    const buffer = this.#context.createBuffer(1, Math.round(period_s * sample_hz), sample_hz);
    buffer.copyToChannel(burst, 0);
    const source = new AudioBufferSourceNode(this.#context, { buffer, loop: true });
    source.connect(this.#context.destination);
    source.start();
    return source;
  }
}
