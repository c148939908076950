// Times and dates, in the box's zone once that is known, so that every screen agrees with the printed report.

import { LANGUAGE } from "./catalogue.js";

/** No zone changes its offset at any other time than a whole quarter of an hour. */
const QUARTER_S = 900;

let zone = { name: null, offsets: new Map() };

/** A name that the browser does not know leaves the browser's own zone in force. */
export function setZone(name) {
  if (name === zone.name) return;
  zone = { name, offsets: new Map() };
  try {
    if (name) zone.format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  } catch {
    zone.format = undefined;
  }
}

export const zoneName = () => zone.name;

/** How far the local clock is ahead of UTC. */
export function localOffset_s(unix) {
  if (!zone.format) return -60 * new Date(unix * 1000).getTimezoneOffset();
  const quarter = Math.floor(unix / QUARTER_S);
  if (!zone.offsets.has(quarter)) {
    const [, sign = "+", hours = 0, minutes = 0] = zone.format.format(unix * 1000).match(/GMT(?:(.)(\d+):(\d+))?/);
    zone.offsets.set(quarter, (sign === "+" ? 1 : -1) * (3600 * hours + 60 * minutes));
  }
  return zone.offsets.get(quarter);
}

/** A date whose UTC fields are those of the local clock. */
export const localDate = (unix) => new Date((unix + localOffset_s(unix)) * 1000);

export const two = (number) => String(number).padStart(2, "0");

export const clock = (unix, withSeconds = false) =>
  localDate(unix)
    .toISOString()
    .slice(11, withSeconds ? 19 : 16);

const DAY = new Intl.DateTimeFormat(LANGUAGE === "en" ? "en-GB" : LANGUAGE, { dateStyle: "medium", timeZone: "UTC" });

export const day = (unix) => DAY.format(localDate(unix));

export const countdown = (seconds) => `${Math.floor(seconds / 60)}:${two(seconds % 60)}`;

export function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.max(Math.floor(seconds), 0)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${two(minutes % 60)} min`;
}
