// Talks to whichever replica answers.

/** @typedef {{ seq: number, time: number, entry: import("../src/entry.ts").Entry }} Logged */

const RETRY_MS = 400;

/** @param {string} path @param {Record<string, string | number | undefined>} query */
function urlOf(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `api/${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * Tries until a replica answers, so use it only for what is safe to repeat.
 * @param {string} url @param {RequestInit} init
 */
async function insist(url, init) {
  for (;;) {
    const reply = await fetch(url, init)
      .then(async (response) => ({ status: response.status, body: await response.text() }))
      .catch(() => undefined);
    init.signal?.throwIfAborted();
    if (reply?.status === 200) return JSON.parse(reply.body);
    if (reply && reply.status <= 500) throw new Error(reply.body);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** @param {string} path @param {string} room @param {object} body */
function post(path, room, body) {
  const headers = { "content-type": "application/json" };
  return insist(urlOf(path, { room }), { method: "POST", headers, body: JSON.stringify(body) });
}

/** @param {AbortSignal} signal @returns {Promise<string[]>} */
export const rooms = (signal) => insist("api/rooms", { signal });

/**
 * @param {string} room @param {number | undefined} before @param {AbortSignal} signal
 * @returns {Promise<{ entries: Logged[], next?: number }>}
 */
export const history = (room, before, signal) => insist(urlOf("history", { room, before }), { signal });

/**
 * Every attempt has the same id, so it is said once.
 * @param {string} room @param {{ name: string, text: string, ask: boolean }} message
 */
export const say = (room, message) =>
  post("say", room, { ...message, id: crypto.getRandomValues(new Uint32Array(4)).join("-") });

/** @param {string} room @param {number} answer */
export const stop = (room, answer) => post("stop", room, { answer });

/**
 * Gives each entry after `after`, once and in order.
 * @param {string} room @param {number | undefined} after @param {AbortSignal} signal
 * @param {{ entry(logged: Logged): void, replica(pid: string | undefined): void, reset(): void }} on
 */
export function follow(room, after, signal, on) {
  /** @type {EventSource | undefined} */
  let source;

  function connect() {
    source?.close();
    // A browser opens only six connections to a host, so a tab that is hidden gives its own up, and catches up later.
    if (signal.aborted || document.hidden) return;
    source = new EventSource(urlOf("events", { room, after }));
    source.addEventListener("replica", ({ data }) => on.replica(data));
    source.addEventListener("reset", on.reset);
    source.onmessage = ({ data, lastEventId }) => {
      after = Number(lastEventId);
      on.entry(JSON.parse(data));
    };
    source.onerror = () => {
      on.replica(undefined);
      // The browser reconnects by itself, with Last-Event-ID, unless it was answered with an error status.
      if (source?.readyState === EventSource.CLOSED) setTimeout(connect, RETRY_MS);
    };
  }

  connect();
  document.addEventListener("visibilitychange", connect, { signal });
  signal.addEventListener("abort", () => source?.close());
}
