// Sends commands, and says so when one was not taken. A command shows its effect only when the next state does.

import { setText, show } from "./dom.js";
import { request } from "./requests.js";
import { _ } from "./words.js";

const COMMAND_TIMEOUT_MS = 3000;
const TOAST_MS = 7000;

let toasting;

export const clearToast = () => show("toast", false);

export function toast(text, shown_ms = TOAST_MS) {
  setText("toast", text);
  show("toast", true);
  clearTimeout(toasting);
  toasting = setTimeout(clearToast, shown_ms);
}

export function notDone(error) {
  const cause = error.status ? error.message : _("the box is not answering");
  return _("Not done: {cause}", { cause });
}

/** Resolves to whether the box took it. */
export async function post(path, body) {
  try {
    await request(path, COMMAND_TIMEOUT_MS, { method: "POST", body: JSON.stringify(body) });
    return true;
  } catch (error) {
    toast(notDone(error));
    return false;
  }
}

export const command = (name, fields = {}) => post("api/command", { command: name, ...fields });
