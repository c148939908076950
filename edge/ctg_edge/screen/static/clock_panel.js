// Sets the box's clock and its time zone.

import { notDone, toast } from "./commands.js";
import { byId, element, enable, onClick, setText, show } from "./dom.js";
import { localDate, setZone, two } from "./time.js";
import { _ } from "./words.js";

const regionOf = (zone) => zone.split("/")[0];

export class ClockPanel {
  /** The answer of `GET /api/clock`. */
  #box = null;
  /** The fields as they have been stepped. */
  #time = {};
  #stepped = false;
  #outputs = {};

  constructor(navigation, gate, connection, onChange) {
    Object.assign(this, { navigation, gate, connection, onChange });
    onClick("#set-clock", () => this.#open());
    for (const label of [...byId("clock-fields").children]) {
      const { field } = label.dataset;
      const key = (sign, step) => {
        const button = element("button", "", sign);
        button.addEventListener("click", () => this.#step(field, step));
        return button;
      };
      const column = element("div", "keys");
      column.id = `clock-${field}`;
      label.replaceWith(column);
      column.append(label, key("+", 1), (this.#outputs[field] = element("output")), key("−", -1));
    }
    onClick("#choose-zone", () => this.#offer([...new Set(this.#box.zones.map(regionOf))]));
    onClick("#confirm-clock", async () => {
      const { year, month, day, hour, minute } = this.#time;
      const local_time = `${year}-${two(month)}-${two(day)}T${two(hour)}:${two(minute)}:00`;
      if (await this.#set({ local_time })) navigation.open("");
    });
  }

  #open() {
    const take = (box) => {
      this.#box = box;
      this.connection.setup.zone = box.zone;
      setZone(box.zone);
      const [year, month, day, hour, minute] = localDate(box.unix).toISOString().match(/\d+/g).map(Number);
      this.#time = { year: Math.max(year, box.years[0]), month, day, hour, minute };
      this.#stepped = year < box.years[0];
    };
    return this.gate.pass("api/clock", take, "clock");
  }

  #step(field, step) {
    const time = this.#time;
    const days = () => new Date(Date.UTC(time.year, time.month, 0)).getUTCDate();
    const [least, most] = { year: this.#box.years, month: [1, 12], day: [1, days()], hour: [0, 23], minute: [0, 59] }[
      field
    ];
    const count = most - least + 1;
    time[field] = least + ((time[field] - least + step + count) % count);
    time.day = Math.min(time.day, days());
    this.#stepped = true;
    this.onChange();
  }

  /** Regions first, and then the zones of the one that was touched. */
  #offer(names) {
    const key = (name) => {
      const button = element("button", "", name.split("/").at(-1).replaceAll("_", " "));
      button.addEventListener("click", async () => {
        const { zones } = this.#box;
        if (!zones.includes(name)) this.#offer(zones.filter((zone) => regionOf(zone) === name));
        else if (await this.#set({ zone: name })) this.#open();
      });
      return button;
    };
    const keys = names.map(key).sort((a, b) => a.textContent.localeCompare(b.textContent));
    byId("zones").replaceChildren(...keys);
    byId("zones").scrollTop = 0;
    this.navigation.open("zone");
  }

  async #set(setting) {
    try {
      return await this.gate.request("api/clock", { method: "POST", body: JSON.stringify(setting) });
    } catch (error) {
      toast(notDone(error));
      return null;
    }
  }

  render({ connection, panel }) {
    show("set-clock", connection.setup?.appliance);
    if (panel !== "clock") return;
    for (const [field, output] of Object.entries(this.#outputs)) setText(output, two(this.#time[field]));
    setText("choose-zone", _("Time zone: {zone}", { zone: this.#box.zone?.replaceAll("_", " ") ?? "?" }));
    enable("confirm-clock", this.#stepped);
  }
}
