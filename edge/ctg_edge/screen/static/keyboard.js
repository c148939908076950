// The on-screen keyboard of the box's own screen. Any other device has a keyboard of its own.

import { byId, changed, element, setAttribute, show } from "./dom.js";
import { _ } from "./words.js";

/** Rows of keys, with a space between rows. A catalogue gives its own language's order of letters. */
const LAYERS = {
  letters: _("qwertyuiop asdfghjkl'- zxcvbnm,."),
  digits: "1234567890 +-/:()%=<> .,?!@#°µ&",
  accents: "áàâãäåæçéèê ëíìîïñóòôõö øœúùûüÿß¿¡",
  moreAccents: "ąăāćčďđęěğı īłńňőřśšşșț ťůűūýźżžþð",
  number: "12345 67890 +",
  pin: "12345 67890",
};
const NEXT_ACCENTS = { accents: "moreAccents", moreAccents: "letters" };

export class Keyboard {
  #input = null;
  #layer = "letters";
  #shifted = false;
  #wanted = false;
  #panel = "";

  constructor() {
    const keyboard = byId("keyboard");
    // A key must not take the focus, or the field would lose its caret.
    keyboard.addEventListener("mousedown", (event) => event.preventDefault());
    for (const input of document.querySelectorAll("[data-keys]")) {
      input.addEventListener("focus", () => this.#attach(input));
    }
  }

  #attach(input) {
    this.#input = input;
    this.#layer = input.dataset.keys === "name" ? "letters" : input.dataset.keys;
    input.closest(".panel").append(byId("keyboard"));
    this.#shiftAsNeeded();
  }

  #shiftAsNeeded() {
    const before = this.#input.value.slice(0, this.#input.selectionStart);
    this.#shifted = this.#input.dataset.keys === "name" ? /(^|[ -])$/.test(before) : before === "";
    this.#draw();
  }

  #type(text) {
    const input = this.#input;
    const { value, selectionStart, selectionEnd, maxLength } = input;
    const erased = text === "" && selectionStart === selectionEnd ? [...value.slice(0, selectionStart)].at(-1) : "";
    const start = selectionStart - (erased?.length ?? 0);
    if (text && maxLength >= 0 && value.length - (selectionEnd - start) + text.length > maxLength) return;
    input.setRangeText(text, start, selectionEnd, "end");
    if (input.selectionEnd === input.value.length) input.scrollLeft = input.scrollWidth;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    if (this.#layer in NEXT_ACCENTS) this.#layer = "letters";
    this.#shiftAsNeeded();
  }

  #draw() {
    const layer = this.#layer;
    show("keyboard", this.#wanted && this.#input);
    if (!changed("keyboard", layer, this.#shifted)) return;
    const key = (label, act, name = "") => {
      const button = Object.assign(element("button", name && "function", label), { type: "button", name });
      button.addEventListener("click", () => {
        act();
        this.#draw();
      });
      return button;
    };
    const capital = (letter) => (this.#shifted && layer !== "digits" && letter !== "ß" ? letter.toUpperCase() : letter);
    const letterKey = (letter) => key(capital(letter), () => this.#type(capital(letter)));
    const rows = LAYERS[layer].split(" ").map((row) => [...row].map(letterKey));
    const erase = key("⌫", () => this.#type(""), "erase");
    if (layer === "number" || layer === "pin") {
      rows.at(-1).push(erase);
    } else {
      const shift = key("⇧", () => (this.#shifted = !this.#shifted), "shift");
      setAttribute(shift, "aria-pressed", this.#shifted);
      rows.at(-1).unshift(shift);
      const [digitsLabel, digitsLayer] = layer === "digits" ? ["abc", "letters"] : ["123", "digits"];
      const accentsLabel = { accents: "čłş", moreAccents: "abc" }[layer] ?? "éñü";
      rows.push([
        key(digitsLabel, () => (this.#layer = digitsLayer), "digits"),
        key(accentsLabel, () => (this.#layer = NEXT_ACCENTS[layer] ?? "accents"), "accents"),
        key(_("space"), () => this.#type(" "), "space"),
        erase,
      ]);
    }
    byId("keyboard").replaceChildren(...rows.map((keys) => element("div", "keys", ...keys)));
  }

  render({ connection, panel }) {
    this.#wanted = Boolean(connection.setup?.local);
    for (const input of document.querySelectorAll("[data-keys]")) {
      const ownKeys = input.dataset.keys === "pin" ? "numeric" : "text";
      setAttribute(input, "inputmode", this.#wanted ? "none" : ownKeys);
    }
    if (panel === this.#panel) return;
    this.#panel = panel;
    this.#input = null;
    show("keyboard", false);
    // Where a panel is only for typing, its first field is ready at once.
    if (panel === "pin" || panel === "identity") byId(`panel-${panel}`).querySelector("input").focus();
  }
}
