import { Queue } from "../base/queue.ts";
import { Cast } from "./envelope.ts";

/** No message. Any other value, `undefined` too, can be one. */
export const NOTHING: unique symbol = Symbol("nothing");

/** Followed in the queue by a cast's request and its payload. */
const CAST = Symbol("cast");

/**
 * The messages that wait behind a mailbox's first. Casts come in floods, and are kept without their envelopes:
 * with a million queued, the garbage collector spent longer copying envelopes than the server spent on the casts.
 */
export class Backlog {
  private readonly queue = new Queue<unknown>();
  /** What `extract` looked at and put back. The oldest is last. */
  private front: unknown[] | null = null;

  get isEmpty(): boolean {
    return this.queue.size === 0 && this.front === null;
  }

  push(message: unknown): void {
    const { queue } = this;
    if (Cast.isBare(message)) {
      queue.push(CAST);
      queue.push(message.request);
      queue.push(message.payload);
    } else {
      queue.push(message);
    }
  }

  /** It must not be empty. */
  shift(): unknown {
    const { queue, front } = this;
    if (front !== null) {
      if (front.length === 1) this.front = null;
      return front.pop();
    }
    const message = queue.shift();
    return message === CAST ? new Cast(queue.shift() as string, queue.shift(), undefined, null) : message;
  }

  /** Removes the oldest message that matches, in time proportional to its position. */
  extract(matches: (message: unknown) => boolean): unknown {
    const passed: unknown[] = [];
    let found: unknown = NOTHING;
    while (found === NOTHING && !this.isEmpty) {
      const message = this.shift();
      if (matches(message)) found = message;
      else passed.push(message);
    }
    if (passed.length > 0) this.front = (this.front ?? []).concat(passed.reverse());
    return found;
  }
}
