// One bed's name, alarm, class, rates and strip. The close-up is the same tile, larger and with every alarm in full.

import { byId, changed, element, setAttribute, setClass, setText, show } from "./dom.js";
import { Paper } from "./paper.js";
import { SAY } from "./sentences.js";
import { drawSheet } from "./sheet.js";
import { Surface } from "./surface.js";
import { countdown } from "./time.js";
import { STARS, alsoText, classOf, isSounding, presentText, twin } from "./words.js";

const BLANK = "---";
/** With the canvas's proportions in ward.css, lettering of this size leaves room for 20 minutes of paper. */
const REMS_ACROSS = 36;
const LARGEST_REM_PX = 18;

export function alarmWords(alarm, bed) {
  return [presentText(alarm, bed.strip?.twins), alsoText(alarm)].filter(Boolean).join(". ");
}

/** The minutes whose class may be shown. A class lags a sudden fall, so "Normal" never stands beside that alarm. */
export function classed(bed) {
  if (!bed.receiving || bed.standby) return [];
  const alarming = (fetus) => bed.alarms.some((alarm) => alarm.kind === "physiological" && alarm.fetus === fetus);
  return bed.minutes.filter((minute) => classOf(minute).colour !== "normal" || !alarming(minute.fetus));
}

class TileSurface extends Surface {
  get rem() {
    return Math.min(this.width / REMS_ACROSS, LARGEST_REM_PX * devicePixelRatio);
  }

  /** However small the tile, a trace is never thinner than a pixel. */
  stroke(path, colour, width, dash) {
    super.stroke(path, colour, Math.max(width, 1 / this.rem), dash);
  }
}

/** What the line under the name says when there is no alarm. */
function quietWords(bed) {
  if (!bed.online) return bed.unheard ? SAY.noData : SAY.connecting;
  if (bed.monitoring_pause_s) return SAY.offMonitor(countdown(bed.monitoring_pause_s));
  if (!bed.receiving) return SAY.noMonitor;
  return bed.standby ? SAY.standby : SAY.noAlarm;
}

function answered(alarm, bed) {
  if (!isSounding(alarm)) return ` · ${SAY.acknowledged}`;
  return bed.audio_pause_s ? ` · ${SAY.audioPaused}` : "";
}

export class Tile {
  root = byId("tile").content.firstElementChild.cloneNode(true);
  /** The stretch that the paper last showed. */
  paper = null;
  #parts = new Map();
  #surface = new TileSurface(this.part("canvas"));

  part(selector) {
    if (!this.#parts.has(selector)) this.#parts.set(selector, this.root.querySelector(selector));
    return this.#parts.get(selector);
  }

  /** All but the strip. A fault here marks this tile, and spares the others. */
  write(bed) {
    try {
      this.#writeAlarm(bed);
      this.#writeReadings(bed);
    } catch (error) {
      setText(this.part(".text"), SAY.cannotShow);
      console.error(error);
    }
  }

  #writeAlarm(bed) {
    const [alarm, ...others] = bed.alarms;
    const [lastKnown] = bed.last_alarms;
    const words = alarm ? alarmWords(alarm, bed) + answered(alarm, bed) : quietWords(bed);
    setText(this.part("h2"), bed.bed);
    setAttribute(this.root, "data-bed", bed.key);
    setAttribute(this.root, "data-priority", bed.priority ?? "none");
    setClass(this.root, "offline", !bed.online);
    setText(this.part(".lamp"), STARS[bed.priority] ?? "");
    setText(this.part(".text"), words);
    setText(this.part(".more"), others.length ? `+${others.length}` : "");
    show(this.part(".plate"), !bed.online);
    setText(this.part(".plate"), [SAY.noData, lastKnown && SAY.lastKnown(alarmWords(lastKnown, bed))].join("\n").trim());
  }

  #writeReadings(bed) {
    const who = [bed.strip?.case?.synthetic && SAY.synthetic, bed.ask_same_patient && SAY.samePatient];
    setText(this.part(".who"), [...who, bed.patient?.name, bed.patient?.identifier].filter(Boolean).join(" · "));

    const twins = bed.strip?.twins;
    const grades = classed(bed).map((minute) => [minute.fetus, classOf(minute)]);
    if (changed(this.part(".grades"), grades, twins)) {
      const chips = grades.map(([fetus, { name, colour }]) => {
        const chip = element("b", "", twins ? `${fetus}: ${name}` : name);
        chip.style.background = `var(--${colour})`;
        return chip;
      });
      this.part(".grades").replaceChildren(...chips);
    }

    const rates = bed.rates ?? {};
    const fetal = ["fhr1", "fhr2"].filter((name) => twins || rates[name]);
    const fetalLabel = (name) => (twins ? twin(name.at(-1)) : SAY.fhr + (fetal.length > 1 ? ` ${name.at(-1)}` : ""));
    const shown = [...(fetal.length ? fetal : ["fhr1"]).map((name) => [name, fetalLabel(name)])];
    shown.push(["mhr", SAY.mother], ["toco", SAY.toco]);
    const list = this.part(".rates");
    if (changed(list, shown)) {
      list.replaceChildren(...shown.map(([name, label]) => element("div", name, element("dt", "", label), element("dd"))));
    }
    shown.forEach(([name], row) => {
      const doubted = bed.false_signal?.[["fhr1", "fhr2"].indexOf(name)];
      const value = typeof rates[name] === "number" ? `${Math.round(rates[name])}${doubted ? "?" : ""}` : BLANK;
      setText(list.children[row].lastChild, value);
      setClass(list.children[row], "doubted", doubted);
    });
  }

  /** Draws only if the paper has moved by a pixel, or what is on it has changed. */
  draw(bed, roll, kind, cm_per_min = 1, end_s = bed.strip?.t_s ?? 0) {
    const surface = this.#surface;
    if (!surface.width || !surface.height) return;
    const paper = (this.paper = new Paper(surface, kind, cm_per_min, end_s));
    if (!(paper.px_per_s > 0)) return;
    const strip = roll ? bed.strip : null;
    // An event is on the sheet in which it ends, which may be the one after the paper's edge.
    if (strip && !bed.unheard) roll.want(paper.from_s, Math.min(paper.to_s + roll.sheet_s, strip.t_s), strip.sheets);
    const subject = [bed.key, strip?.case, strip?.limits, strip?.twins, strip?.provisional.length, roll?.revision];
    if (!changed(surface.canvas, surface.look, paper.origin, subject)) return;
    if (!strip) return drawSheet(surface, paper, { started_unix: null });
    drawSheet(surface, paper, {
      started_unix: strip.case.started_unix,
      trace: roll,
      limits: strip.limits,
      twins: strip.twins,
      events: [...roll.all("events"), ...strip.provisional],
      minutes: roll.all("minutes"),
      remarks: roll.all("remarks"),
    });
  }
}
