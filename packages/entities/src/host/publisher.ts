/**
 * The owner's side of following. Another node, or this one, has one _subscription_ to each shard in which it follows
 * keys, and keeps one _poll_ waiting there, which is answered with whatever is next committed for them.
 *
 * So a node is sent no more than it asks for. Until it polls again its news gathers here, and past a bound only as the
 * last number of each key, from which it catches up by itself. None of this touches an entity or the store.
 */

import type { Timer } from "@beamish/actors";
import type { Call, Process } from "@beamish/actors/internal";
import type { Step } from "../entity/entity.ts";
import type { News, Poll, PollAnswer } from "../routing/protocol.ts";
import type { EntryRow, NewEntry } from "../store/logs.ts";

/** With what each costs besides its text. */
const MOST_BYTES = 512 * 1024;
const ENTRY_BYTES = 50;
/** A node that is silent for this long has died between two polls, or will subscribe afresh. */
const SILENCE_MS = 30_000;

class Subscription {
  readonly keys = new Set<string>();
  readonly news = new Map<string, { key: string; last: number; rows: EntryRow[] }>();
  bytes = 0;
  poll: Call<PollAnswer> | null = null;
  silence: Timer | null = null;
  readonly end: () => void;

  constructor(end: () => void) {
    this.end = end;
  }

  add(key: string, entries: readonly NewEntry[]): void {
    const news = this.news.get(key) ?? { key, last: 0, rows: [] };
    this.news.set(key, news);
    for (const { seq, time, entry } of entries) {
      news.last = seq;
      this.bytes += entry.length + ENTRY_BYTES;
      if (this.bytes <= MOST_BYTES) news.rows.push({ seq, time, entry });
    }
  }

  takeNews(): News[] {
    const news = [...this.news.values()];
    this.news.clear();
    this.bytes = 0;
    return news;
  }

  /** Answers the poll that is waiting, if there is one. */
  answer(answer: PollAnswer): void {
    const { poll } = this;
    this.poll = null;
    this.silence?.cancel();
    poll?.resolve(answer);
  }
}

/** The subscriptions to one shard, under its present epoch. */
export class Publisher {
  private readonly process: Process;
  private readonly subscriptions = new Map<string, Subscription>();

  constructor(process: Process) {
    this.process = process;
  }

  /** One that adds or drops keys is answered at once, which tells its node that this is done. */
  take({ id, isFirst, add, drop }: Poll, call: Call<PollAnswer>): void {
    if (isFirst) this.subscriptions.set(id, new Subscription(() => this.end(id)));
    const subscription = this.subscriptions.get(id);
    if (subscription === undefined) {
      call.resolve("moved");
      return;
    }
    for (const key of drop) subscription.keys.delete(key);
    for (const key of add) subscription.keys.add(key);
    const earlier = subscription.poll;
    subscription.silence?.cancel();
    subscription.poll = call;
    earlier?.resolve([]);
    call.onRelease(() => call.fulfilled || subscription.end());
    if (add.length + drop.length + subscription.news.size > 0) this.send(subscription);
  }

  /** `ready` gathers the sending, so that one commit makes one answer. */
  publish(key: string, entries: readonly NewEntry[], ready: Map<object, () => void>): void {
    for (const subscription of this.subscriptions.values()) {
      if (!subscription.keys.has(key)) continue;
      subscription.add(key, entries);
      if (subscription.poll !== null && !ready.has(subscription))
        ready.set(subscription, () => this.send(subscription));
    }
  }

  private send(subscription: Subscription): void {
    subscription.answer(subscription.takeNews());
    subscription.silence = this.process.after(SILENCE_MS, subscription.end);
  }

  private end(id: string): void {
    const subscription = this.subscriptions.get(id);
    this.subscriptions.delete(id);
    subscription?.answer("moved");
  }

  /** The shard is lost. */
  close(): void {
    for (const id of [...this.subscriptions.keys()]) this.end(id);
  }
}

/** Tells the followers of a commit's entries. */
export function publish(steps: readonly Step[], publisherOf: (step: Step) => Publisher | null): void {
  const ready = new Map<object, () => void>();
  for (const step of steps) {
    const { entries } = step.effects;
    if (entries !== null) publisherOf(step)?.publish(step.entity.key, entries, ready);
  }
  for (const send of ready.values()) send();
}
