/**
 * A process's messages, oldest first: those that were `skipped`, then `first`, then the `rest`.
 *
 * Most mailboxes hold at most one message and are never searched, so `skipped` and `rest` are null while empty.
 */

import { thread } from "../thread/thread.ts";
import { Backlog, NOTHING } from "./backlog.ts";
import { Bound } from "./bound.ts";
import { SYSTEM } from "./envelope.ts";
import { NOWHERE, Skipped, typeOf } from "./skipped.ts";

const SYSTEM_ONLY = [SYSTEM];

export class Mailbox {
  size = 0;
  takenCount = 0;
  bound: Bound | null = null;
  private skipped: Skipped | null = null;
  private first: unknown = NOTHING;
  private rest: Backlog | null = null;

  get isFull(): boolean {
    return this.bound !== null && this.size - this.bound.signals.size >= this.bound.limit;
  }

  push(message: unknown): void {
    this.size++;
    if (this.first === NOTHING) this.first = message;
    else this.pushBehind(message);
  }

  private pushBehind(message: unknown): void {
    this.rest ??= new Backlog();
    this.rest.push(message);
  }

  take(): unknown {
    if (this.size === 0) return NOTHING;
    return this.taken(this.skipped === null ? this.shift() : this.unskip(this.skipped.oldest()));
  }

  takeOfTypes(types: readonly unknown[]): unknown {
    const place = this.skipped === null ? NOWHERE : this.skipped.oldestOfTypes(types);
    if (place !== NOWHERE) return this.taken(this.unskip(place));
    while (this.first !== NOTHING) {
      const type = typeOf(this.first);
      if (types.includes(type)) return this.taken(this.shift());
      this.skip(type);
    }
    return NOTHING;
  }

  /** Takes the oldest request that is for a behaviour itself. */
  takeSystem(): unknown {
    return this.takeOfTypes(SYSTEM_ONLY);
  }

  takeMatching(matches: (message: unknown) => unknown): unknown {
    const place = this.skipped === null ? NOWHERE : this.skipped.oldestMatching(matches);
    return place === NOWHERE ? this.takeNewMatching(matches) : this.taken(this.unskip(place));
  }

  /** Goes on with a search that found nothing: only what has come since is looked at. */
  takeNewMatching(matches: (message: unknown) => unknown): unknown {
    while (this.first !== NOTHING) {
      if (matches(this.first)) return this.taken(this.shift());
      this.skip(typeOf(this.first));
    }
    return NOTHING;
  }

  /** Removes the oldest message that isn't a signal from a full mailbox. */
  evict(): unknown {
    const { signals } = this.bound as Bound;
    this.size--;
    const evicted = this.extract((message) => !signals.has(message));
    this.bound?.acknowledge(evicted);
    return evicted;
  }

  /** Runs `receipt` when this message, which is about to be sent, is taken or dropped. It must not throw. */
  onceGone(message: object, receipt: () => void): void {
    this.bound ??= new Bound("mailbox", { limit: Infinity });
    this.bound.receipts.set(message, receipt);
  }

  /** Removes the oldest message that matches, if any, without disturbing a waiting receive. */
  discard(matches: (message: unknown) => boolean): void {
    const message = this.extract(matches);
    if (message === NOTHING) return;
    this.size--;
    this.bound?.left(message);
  }

  /** Skips nothing: a search may be under way, and it wouldn't look at what was skipped for it. */
  private extract(matches: (message: unknown) => boolean): unknown {
    const place = this.skipped === null ? NOWHERE : this.skipped.oldestMatching(matches);
    if (place !== NOWHERE) return this.unskip(place);
    if (this.first !== NOTHING && matches(this.first)) return this.shift();
    const { rest } = this;
    if (rest === null) return NOTHING;
    const message = rest.extract(matches);
    if (rest.isEmpty) this.rest = null;
    return message;
  }

  private shift(): unknown {
    const { first, rest } = this;
    if (rest === null) {
      this.first = NOTHING;
    } else {
      this.first = rest.shift();
      if (rest.isEmpty) this.rest = null;
    }
    return first;
  }

  private skip(type: unknown): void {
    this.skipped ??= new Skipped(this.size);
    this.skipped.add(this.shift(), type);
  }

  private unskip(place: number): unknown {
    const skipped = this.skipped as Skipped;
    if (skipped.size === 1) this.skipped = null;
    return skipped.remove(place);
  }

  private taken(message: unknown): unknown {
    this.size--;
    this.takenCount++;
    thread.observer?.took(message);
    if (this.bound !== null) this.bound.left(message);
    return message;
  }
}
