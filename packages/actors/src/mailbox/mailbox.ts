/**
 * A process's messages, oldest first: those that were `skipped`, then `first`, then the `rest`.
 *
 * Most mailboxes hold at most one message and are never searched, so `skipped` and `rest` are null while empty.
 */

import { tap } from "../report/tap.ts";
import { Backlog, NOTHING } from "./backlog.ts";
import { Bound } from "./bound.ts";
import { type Letter, Skipped, typeOf } from "./skipped.ts";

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
    return this.taken(this.skipped === null ? this.shift() : this.unskip(this.skipped.oldest as Letter));
  }

  takeOfTypes(types: readonly unknown[]): unknown {
    const letter = this.skipped === null ? null : this.skipped.oldestOfTypes(types);
    if (letter !== null) return this.taken(this.unskip(letter));
    while (this.first !== NOTHING) {
      if (types.includes(typeOf(this.first))) return this.taken(this.shift());
      this.skip();
    }
    return NOTHING;
  }

  takeMatching(matches: (message: unknown) => unknown): unknown {
    const letter = this.skipped === null ? null : this.skipped.oldestMatching(matches);
    return letter === null ? this.takeNewMatching(matches) : this.taken(this.unskip(letter));
  }

  /** Goes on with a search that found nothing: only what has come since is looked at. */
  takeNewMatching(matches: (message: unknown) => unknown): unknown {
    while (this.first !== NOTHING) {
      if (matches(this.first)) return this.taken(this.shift());
      this.skip();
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
    if (message !== NOTHING) this.taken(message);
  }

  /** Skips nothing: a search may be under way, and it wouldn't look at what was skipped for it. */
  private extract(matches: (message: unknown) => boolean): unknown {
    const letter = this.skipped === null ? null : this.skipped.oldestMatching(matches);
    if (letter !== null) return this.unskip(letter);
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

  private skip(): void {
    // In this order, a message whose `type` getter throws stays where it was.
    const skipped = this.skipped ?? new Skipped();
    skipped.add(this.first);
    this.skipped = skipped;
    this.shift();
  }

  private unskip(letter: Letter): unknown {
    const skipped = this.skipped as Skipped;
    skipped.remove(letter);
    if (skipped.oldest === null) this.skipped = null;
    return letter.message;
  }

  private taken(message: unknown): unknown {
    this.size--;
    this.takenCount++;
    tap.observer?.took(message);
    if (this.bound !== null) this.bound.left(message);
    return message;
  }
}
