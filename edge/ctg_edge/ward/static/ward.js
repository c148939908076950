// Wires the ward's page together. Alarms are written as each message comes; strips are drawn as time allows.

import { CloseUp } from "./close_up.js";
import { byId, changed, setAttribute, setClass, setText, show } from "./dom.js";
import { flash } from "./flash.js";
import { Line } from "./line.js";
import { Roll } from "./roll.js";
import { SAY } from "./sentences.js";
import { Sound } from "./sound.js";
import { Tile, alarmWords } from "./tile.js";
import { clock } from "./time.js";
import { STARS } from "./words.js";

const RANKS = { low: 1, medium: 2, high: 3 };
const DRAWING_MS = 15;
const DRAW_EVERY_MS = 200;
/** Beyond what fits at this width, the tiles scroll. */
const LEAST_TILE_PX = 270;
const TILE_SHAPE = 1.5;

const line = new Line(takeSeconds, update);
const sound = new Sound(update);
const closeUp = new CloseUp(update);
const tiles = new Map();
const rolls = new Map();
const written = new WeakMap();
const inView = new Set();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target.dataset.bed);
  drawSoon();
});
let mostUrgent = null;
let drawing = false;

const rank = (priority) => RANKS[priority] ?? 0;
const highest = (priorities) => priorities.reduce((a, b) => (rank(b) > rank(a) ? b : a), null);

function takeSeconds({ key, strip }) {
  if (!strip?.case) return rolls.delete(key);
  if (rolls.get(key)?.caseId !== strip.case.id) rolls.set(key, new Roll(key, strip.case.id, line.setup.sheet_s, drawSoon));
  rolls.get(key).write(strip.tail, strip.t_s);
}

/** A bed as it may be shown. Without the ward's computer, nothing of it is live. */
function shown(key) {
  const bed = line.beds.get(key);
  if (!bed || line.status === "live") return bed;
  const last_alarms = bed.online ? bed.alarms : bed.last_alarms;
  return { key, bed: bed.bed, strip: bed.strip, online: false, unheard: true, alarms: [], last_alarms };
}

function headline(beds) {
  const fault = (priority, text, check) => ({ priority, audible: priority, text, check });
  // Losing sight of the ward never makes it quieter.
  const blind = highest(["medium", ...[...line.beds.values()].map((bed) => bed.priority)]);
  if (line.status === "connecting") return { text: SAY.connecting };
  if (line.status === "refused") return fault(blind, SAY.notConnected, SAY.giveToken);
  if (line.status === "lost") return fault("high", SAY.serverLost, SAY.goToRooms);
  const { lost, cause } = line.broker;
  if (lost) return fault(blind, SAY.brokerLost, cause ? `${SAY.goToRooms} (${cause})` : SAY.goToRooms);
  const [bed, ...others] = beds.filter((each) => each.priority).sort((a, b) => b.urgency - a.urgency);
  if (!bed) return { text: beds.length ? (beds.every((each) => each.online) ? SAY.noAlarm : SAY.connecting) : SAY.noBeds };
  return {
    bed,
    priority: bed.priority,
    audible: highest(beds.map((each) => each.audible)),
    text: `${bed.bed}: ${alarmWords(bed.alarms[0], bed)}`,
    check: others.map((each) => `${STARS[each.priority]} ${each.bed}`).join("   "),
  };
}

function update() {
  const beds = [...line.beds.keys()].map(shown);
  const { bed = null, priority = null, audible = null, text, check = "" } = headline(beds);
  mostUrgent = bed?.key ?? null;
  sound.play(audible, line.setup?.sounds);
  setAttribute("headline", "data-priority", priority ?? "none");
  setText("headline-lamp", STARS[priority] ?? "");
  flash(byId("headline-lamp"), audible && priority);
  setText("headline-text", text);
  setText("headline-check", check);
  document.title = priority ? `${STARS[priority]} ${text}` : "ctg-edge";
  setText("tally", SAY.tally(beds.filter((each) => each.online).length, beds.length));
  setText("clock", clock(Date.now() / 1000));
  setText("notice", SAY[line.notice] ?? "");
  show("sound-off", sound.blocked);
  show("sign-in", line.status === "refused");

  if (changed("tiles", [...line.beds.keys()])) placeTiles();
  for (const each of beds) {
    const tile = tiles.get(each.key);
    if (written.get(tile) !== each) tile.write(each);
    written.set(tile, each);
    setClass(tile.root, "most-urgent", each.key === mostUrgent);
  }
  drawSoon();
}

/** In the order of their names, and never moved by an alarm: staff find a room by its place. */
function placeTiles() {
  const keys = [...line.beds.keys()].sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
  for (const key of keys.filter((each) => !tiles.has(each))) {
    const { root } = tiles.set(key, new Tile()).get(key);
    root.tabIndex = 0;
    root.addEventListener("click", () => closeUp.open(key));
    root.addEventListener("keydown", (event) => event.key === "Enter" && closeUp.open(key));
    watcher.observe(root);
  }
  byId("tiles").replaceChildren(...keys.map((key) => tiles.get(key).root));
  fitTiles();
}

/** The number of columns that makes the tiles largest. */
function fitTiles() {
  const { clientWidth: width, clientHeight: height } = document.querySelector("main");
  const size = (columns) => Math.min(width / columns, (TILE_SHAPE * height) / Math.ceil(line.beds.size / columns));
  const choices = Array.from({ length: Math.max(Math.floor(width / LEAST_TILE_PX), 1) }, (_, index) => index + 1);
  byId("tiles").style.setProperty("--columns", choices.reduce((best, each) => (size(each) > size(best) ? each : best)));
  drawSoon();
}

function drawSoon(after_ms = 0) {
  if (drawing) return;
  drawing = true;
  setTimeout(() => requestAnimationFrame(draw), after_ms || (closeUp.key ? 0 : DRAW_EVERY_MS));
}

function draw() {
  drawing = false;
  const guarded = (paint) => {
    try {
      paint();
    } catch (error) {
      console.error(error);
    }
  };
  guarded(() => closeUp.render(shown(closeUp.key), rolls.get(closeUp.key), line.setup));
  if (line.beds.has(closeUp.key)) return;
  const deadline = performance.now() + DRAWING_MS;
  for (const key of [...inView].filter((each) => line.beds.has(each))) {
    if (performance.now() > deadline) return drawSoon(DRAWING_MS);
    guarded(() => tiles.get(key).draw(shown(key), rolls.get(key), line.setup.paper));
    // It goes to the back of the queue.
    inView.delete(key);
    inView.add(key);
  }
}

for (const [id, text] of Object.entries({
  warning: SAY.warning,
  "sound-off": SAY.soundOff,
  "token-label": SAY.token,
  connect: SAY.connect,
})) {
  setText(id, text);
}
byId("headline-words").addEventListener("click", () => closeUp.open(mostUrgent));
byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value);
  byId("token").value = "";
});
new ResizeObserver(fitTiles).observe(document.querySelector("main"));
update();
