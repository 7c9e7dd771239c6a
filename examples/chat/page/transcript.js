// Turns a room's entries into elements. What users wrote only ever becomes text nodes.
import { find, fromTemplate } from "./dom.js";

const ENDINGS = { finished: "", stopped: "Stopped", failed: "The assistant failed" };

/** @param {string} name @param {string} text */
export function messageElement(name, text) {
  const element = fromTemplate("#message");
  const letters = [...name];
  const hue = letters.reduce((sum, letter) => ((sum + letter.charCodeAt(0)) * 137) % 360, 0);
  element.style.setProperty("--hue", String(hue));
  find(".avatar", element).textContent = letters[0] ?? "";
  find(".name", element).textContent = name;
  find(".text", element).textContent = text;
  return element;
}

/** @param {HTMLElement} element @param {number} time */
function stamped(element, time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  const label = date.toLocaleString([], { timeStyle: "short", dateStyle: isToday ? undefined : "medium" });
  Object.assign(find("time", element), { dateTime: date.toISOString(), textContent: label });
  return element;
}

export class Transcript {
  /** A page of history may begin inside an answer, which then stays here, unseen, until its start is loaded. */
  #answers = /** @type {Map<number, HTMLElement>} */ (new Map());
  #list;
  #onStop;

  /** @param {HTMLElement} list @param {(answer: number) => void} onStop */
  constructor(list, onStop) {
    this.#list = list;
    this.#onStop = onStop;
    list.replaceChildren();
  }

  /**
   * Adds the entry that comes just after all the others, or just before. Gives the message that it belongs to.
   * @param {import("./api.js").Logged} logged @param {"append" | "prepend"} side
   */
  add({ seq, time, entry }, side) {
    if (entry.type === "message" || entry.type === "answer") {
      const element = entry.type === "message" ? messageElement(entry.name, entry.text) : this.#answer(seq);
      this.#list[side](stamped(element, time));
      return element;
    }
    const element = this.#answer(entry.answer);
    if (entry.type === "token") {
      find(".text", element)[side](entry.text);
    } else if (entry.type === "writer") {
      find(".writers", element)[side](Object.assign(document.createElement("span"), { textContent: entry.pid }));
    } else {
      element.setAttribute("aria-busy", "false");
      find(".stop", element).remove();
      find(".ending", element).textContent = ENDINGS[entry.how];
    }
    return element;
  }

  /** @param {number} answer */
  #answer(answer) {
    let element = this.#answers.get(answer);
    if (element === undefined) {
      element = fromTemplate("#answer");
      find(".stop", element).onclick = () => this.#onStop(answer);
      this.#answers.set(answer, element);
    }
    return element;
  }
}
