// Shows the room that the address names, and sends what the user writes.
import * as api from "./api.js";
import { find } from "./dom.js";
import { messageElement, Transcript } from "./transcript.js";

const FIRST_ROOMS = ["lobby", "ideas", "random"];
/** Older messages are loaded when the top is within this many pixels. */
const NEAR_TOP = 300;

const scroller = find("#scroller");
const nameInput = /** @type {HTMLInputElement} */ (find("#name"));
const textInput = /** @type {HTMLTextAreaElement} */ (find("#text"));
const askInput = /** @type {HTMLInputElement} */ (find("#ask"));
const roomInput = /** @type {HTMLInputElement} */ (find("#new-room"));
const composer = /** @type {HTMLFormElement} */ (find("#composer"));

/** Aborts when the user leaves the room. */
let visit = new AbortController();
/** Messages are sent one at a time, so that they keep their order through retries. */
let sending = Promise.resolve();

const currentRoom = () => new URLSearchParams(location.hash.slice(1)).get("room") || "lobby";
const linkTo = (/** @type {string} */ room) => `#${new URLSearchParams({ room })}`;

function enterRoom() {
  visit.abort();
  visit = new AbortController();
  const room = currentRoom();
  document.title = `${room} · Beamish chat`;
  find("#title").textContent = room;
  find("#error").textContent = "";
  showReplica(undefined);
  showRooms(room, visit.signal).catch(showError);
  showRoom(room, visit.signal).catch(showError);
}

/** @param {string} room @param {AbortSignal} signal */
async function showRoom(room, signal) {
  const transcript = new Transcript(find("#messages"), (answer) => {
    scroller.focus(); // The button that had the focus is about to go.
    api.stop(room, answer).catch(showError);
  });
  showStart(false);

  /** @param {number | undefined} before */
  async function loadPage(before) {
    const page = await api.history(room, before, signal);
    const fromBottom = scroller.scrollHeight - scroller.scrollTop;
    for (const logged of page.entries.toReversed()) transcript.add(logged, "prepend");
    showStart(page.next === undefined);
    scroller.scrollTop = scroller.scrollHeight - fromBottom;
    return page;
  }

  // The stream begins exactly where the history ends, so nothing can fall between them.
  let { entries, next } = await loadPage(undefined);
  api.follow(room, entries.at(-1)?.seq, signal, {
    entry(logged) {
      const wasAtBottom = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 40;
      const element = transcript.add(logged, "append");
      if (wasAtBottom) scroller.scrollTop = scroller.scrollHeight;
      if (logged.entry.type === "message" || logged.entry.type === "end") speak(element);
    },
    replica: showReplica,
    reset: enterRoom,
  });

  while (next !== undefined) {
    if (scroller.scrollTop < NEAR_TOP) ({ next } = await loadPage(next));
    else await new Promise((resolve) => scroller.addEventListener("scroll", resolve, { once: true, signal }));
  }
}

/** @param {string} current @param {AbortSignal} signal */
async function showRooms(current, signal) {
  const rooms = new Set([...FIRST_ROOMS, ...(await api.rooms(signal)), current]);
  const items = [...rooms].map((room) => {
    const link = Object.assign(document.createElement("a"), { href: linkTo(room), textContent: room });
    if (room === current) link.setAttribute("aria-current", "page");
    const item = document.createElement("li");
    item.append(link);
    return item;
  });
  const hadFocus = find("#rooms").contains(document.activeElement);
  find("#rooms").replaceChildren(...items);
  const link = find("#rooms [aria-current]");
  link.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (hadFocus) link.focus();
}

/** @param {boolean} isLoaded */
function showStart(isLoaded) {
  find("#start").hidden = !isLoaded;
  find("#more").hidden = isLoaded;
}

/** @param {string | undefined} pid */
function showReplica(pid) {
  find("#status").textContent = pid === undefined ? "Connecting…" : `Live from replica ${pid}`;
  find("#status").classList.toggle("live", pid !== undefined);
}

/** @param {Error} error */
function showError(error) {
  if (error.name !== "AbortError") find("#error").textContent = error.message;
}

/** @param {HTMLElement} message */
function speak(message) {
  find("#spoken").textContent = `${find(".name", message).textContent}: ${find(".text", message).textContent}`;
}

/** @param {string} text @param {boolean} ask */
function send(text, ask) {
  const [room, name] = [currentRoom(), nameInput.value.trim() || "Guest"];
  const pending = messageElement(name, text);
  find("time", pending).textContent = `Sending to ${room}…`;
  find("#outbox").append(pending);
  find("#error").textContent = "";
  scroller.scrollTop = scroller.scrollHeight;
  sending = sending
    .then(() => api.say(room, { name, text, ask }))
    .catch((error) => {
      showError(error);
      textInput.value = `${text}\n${textInput.value}`.trim();
    })
    .finally(() => pending.remove());
}

composer.addEventListener("submit", (event) => {
  event.preventDefault();
  const text = textInput.value.trim();
  textInput.value = "";
  if (text !== "") send(text, askInput.checked);
});
textInput.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  composer.requestSubmit();
});
for (const example of document.querySelectorAll(".example")) {
  example.addEventListener("click", () => send(example.textContent, true));
}
find("#join").addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = linkTo(roomInput.value.trim());
  roomInput.value = "";
  textInput.focus();
});
nameInput.value = localStorage.getItem("name") ?? `Guest ${Math.floor(100 + Math.random() * 900)}`;
nameInput.oninput = () => localStorage.setItem("name", nameInput.value);
localStorage.setItem("name", nameInput.value);

// A phone's keyboard, or a long draft, takes room from the messages. The last ones should stay in view.
let height = scroller.clientHeight;
new ResizeObserver(() => {
  scroller.scrollTop += Math.max(height - scroller.clientHeight, 0);
  height = scroller.clientHeight;
}).observe(scroller);

addEventListener("hashchange", enterRoom);
enterRoom();
