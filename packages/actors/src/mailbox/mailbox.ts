/**
 * A process's messages, oldest first: those that were `skipped`, then `first` and `second`, then the `rest`.
 *
 * Most mailboxes hold at most two messages and are never searched, so `skipped` and `rest` are null while empty. Nor is
 * anything skipped while there are few: a receive by type looks through those where they are, which costs less than an index.
 */

import { thread } from "../thread/thread.ts";
import { Backlog, isAmong, isOfType, NOTHING } from "./backlog.ts";
import { Bound } from "./bound.ts";
import { SYSTEM, typeOf } from "./envelope.ts";
import { type Kind, NOWHERE, refOfDown, Skipped } from "./skipped.ts";

const SYSTEM_ONLY = [SYSTEM];

export class Mailbox {
  size = 0;
  takenCount = 0;
  bound: Bound | null = null;
  private skipped: Skipped | null = null;
  private first: unknown = NOTHING;
  private second: unknown = NOTHING;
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
    if (this.rest === null && this.second === NOTHING) {
      this.second = message;
      return;
    }
    this.rest ??= new Backlog();
    this.rest.push(message);
  }

  take(): unknown {
    if (this.size === 0) return NOTHING;
    return this.taken(this.skipped === null ? this.shift() : this.unskip(this.skipped.oldest()));
  }

  /** About `limit` of the oldest entries, to look for calls among. Some may be no messages. */
  glimpse(limit: number): unknown[] {
    return [...(this.skipped?.glimpse(limit) ?? []), this.first, this.second, ...(this.rest?.glimpse(limit) ?? [])];
  }

  takeOfType(type: string): unknown {
    if (this.size === 0) return NOTHING;
    if (this.skipped !== null) return this.searchForTypes([type]);
    return typeOf(this.first) === type ? this.taken(this.shift()) : this.searchBehindFirst(type, null);
  }

  takeOfTypes(types: readonly unknown[]): unknown {
    if (this.size === 0) return NOTHING;
    if (this.skipped !== null) return this.searchForTypes(types);
    return isAmong(typeOf(this.first), types) ? this.taken(this.shift()) : this.searchBehindFirst(undefined, types);
  }

  private searchBehindFirst(type: unknown, types: readonly unknown[] | null): unknown {
    const { second, rest } = this;
    if (rest !== null && !rest.isShort) return this.searchForTypes(types ?? [type]);
    if (second !== NOTHING && isOfType(second, type, types)) {
      this.second = NOTHING;
      return this.taken(second);
    }
    if (rest === null) return NOTHING;
    const message = rest.takeOfType(type, types);
    if (rest.isEmpty) this.rest = null;
    return message === NOTHING ? NOTHING : this.taken(message);
  }

  private searchForTypes(types: readonly unknown[]): unknown {
    const place = this.skipped === null ? NOWHERE : this.skipped.oldestOfTypes(types);
    if (place !== NOWHERE) return this.taken(this.unskip(place));
    while (this.first !== NOTHING) {
      const type = typeOf(this.first);
      if (isAmong(type, types)) return this.taken(this.shift());
      this.skip(type);
    }
    return NOTHING;
  }

  /** Takes the oldest request that is for a behaviour itself. */
  takeSystem(): unknown {
    return this.takeOfTypes(SYSTEM_ONLY);
  }

  /** Only messages of `kind` are shown to `matches`, if one is given. */
  takeMatching(matches: (message: unknown) => unknown, kind: Kind | null): unknown {
    const place = this.skipped === null ? NOWHERE : this.skipped.oldestMatching(matches, kind);
    if (place !== NOWHERE) return this.taken(this.unskip(place));
    if (this.skipped !== null) this.skipped.hasUnsearched = false;
    return this.takeNewMatching(matches, kind);
  }

  /** Goes on with a search that found nothing: only what has come since is looked at. */
  takeNewMatching(matches: (message: unknown) => unknown, kind: Kind | null): unknown {
    if (this.skipped?.hasUnsearched) return this.takeMatching(matches, kind);
    while (this.first !== NOTHING) {
      if ((kind === null || kind(this.first)) && matches(this.first)) return this.taken(this.shift());
      this.skip(typeOf(this.first));
    }
    return NOTHING;
  }

  /** Removes the oldest message that isn't a signal from a full mailbox. */
  evict(): unknown {
    const bound = this.bound as Bound;
    const evicted = this.extract(this.skipped?.oldestMatching(bound.counts, bound.counts) ?? NOWHERE, bound.counts);
    bound.acknowledge(evicted);
    return evicted;
  }

  /** Runs `receipt` when this message, which is about to be sent, is taken or dropped. It must not throw. */
  onceGone(message: unknown, receipt: () => void): void {
    this.bound ??= new Bound("mailbox", { limit: Infinity });
    this.bound.receipts.set(message, receipt);
  }

  /** Asked before each sending of a message that is to wait here at most once. False while it is waiting. */
  admitOnce(message: unknown): boolean {
    if (this.bound?.receipts.has(message)) return false;
    // One that a full mailbox turns away will never leave it.
    if (!this.isFull || this.bound?.overflow === "drop-oldest") this.onceGone(message, () => {});
    return true;
  }

  /** Removes a monitor's `DOWN`, if that is here. */
  discardDown(ref: unknown): void {
    const message = this.extract(this.skipped?.placeOfDown(ref) ?? NOWHERE, (mail) => refOfDown(mail) === ref);
    if (message !== NOTHING) this.bound?.left(message);
  }

  /** Removes the skipped message at `place`, or else the first new one that matches. This is no receive. */
  private extract(place: number, matches: (message: unknown) => boolean): unknown {
    while (place === NOWHERE && this.first !== NOTHING && !matches(this.first)) {
      this.skip(typeOf(this.first)).hasUnsearched = true;
    }
    if (place === NOWHERE && this.first === NOTHING) return NOTHING;
    this.size--;
    return place === NOWHERE ? this.shift() : this.unskip(place);
  }

  private shift(): unknown {
    const { first, second, rest } = this;
    if (second !== NOTHING) {
      this.first = second;
      this.second = NOTHING;
    } else if (rest === null) {
      this.first = NOTHING;
    } else {
      this.first = rest.shift();
      if (rest.isEmpty) this.rest = null;
    }
    return first;
  }

  private skip(type: unknown): Skipped {
    this.skipped ??= new Skipped();
    this.skipped.add(this.shift(), type);
    return this.skipped;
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

/** What can be done to a mailbox that may be `NO_MAIL`. */
export type MailboxView = Readonly<Omit<Mailbox, "push" | "onceGone" | "admitOnce">>;

/** Stands in until a process gets mail. Many never do, and in a tree of spawns their mailboxes were a tenth of the time. */
export const NO_MAIL: MailboxView = new Mailbox();
