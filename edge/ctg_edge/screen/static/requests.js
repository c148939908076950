// Requests and sockets that carry this tab's token.

export function takeTokenFromAddress() {
  const given = location.hash.match(/^#token=(.+)/);
  if (!given) return;
  sessionStorage.setItem("token", decodeURIComponent(given[1]));
  history.replaceState(null, "", location.pathname);
}

const utf8 = () => [...new TextEncoder().encode(sessionStorage.getItem("token") ?? "")];

/** The response. A refusal is thrown, with the server's words as its message and with its `status`. */
export async function respond(path, timeout_ms, options = {}) {
  const token = String.fromCharCode(...utf8());
  const headers = { ...options.headers, ...(token ? { Authorization: `Bearer ${token}` } : {}) };
  const response = await fetch(path, { ...options, headers, signal: AbortSignal.timeout(timeout_ms) });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response;
}

export const request = async (path, timeout_ms, options) => (await respond(path, timeout_ms, options)).json();

/** A browser cannot give a WebSocket a header, so the token goes as a subprotocol. */
export function openSocket(path) {
  const token = utf8()
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  const address = new URL(path, location.href).href.replace(/^http/, "ws");
  return new WebSocket(address, token ? ["ctg-edge", `token.${token}`] : ["ctg-edge"]);
}
