/** This node's subscription to one shard, for the keys that it follows there. host/publisher.ts is the other end. */

import { type Call, currentRuntime, type Peer, plainCall } from "@beamish/actors/internal";
import { hasCode } from "@beamish/actors/util";
import type { Poll, PollAnswer } from "../routing/protocol.ts";
import type { Router } from "../routing/router.ts";
import type { Feed } from "./feed.ts";

const KEYS_IN_A_POLL = 2000;

/** With one owner, under one epoch. Any failure ends it, and the next begins with all the keys. */
class Subscription {
  /** From the runtime, so that a simulation's seed decides it. */
  readonly id = currentRuntime().random().toString(36);
  readonly gateway: Peer;
  readonly epoch: number;
  /** The keys that the owner has yet to hear of: true to add, and false to drop. */
  readonly changes: Map<string, boolean>;
  readonly polls = new Set<Call<PollAnswer>>();
  isFirst = true;
  isChanging = false;
  /** Whether the owner is of a release without logs. Nothing is appended there, so there is only its successor to wait for. */
  isUnheard = false;

  constructor(gateway: Peer, epoch: number, keys: Iterable<string>) {
    this.gateway = gateway;
    this.epoch = epoch;
    this.changes = new Map(Array.from(keys, (key) => [key, true]));
  }
}

export class Channel {
  readonly feeds = new Map<string, Feed>();
  private readonly type: string;
  private readonly shard: number;
  private readonly router: Router;
  private readonly noteStalled: () => void;
  private subscription: Subscription | null = null;
  /** The one that has failed. It isn't made again with that owner until `retry`. */
  private failed: Subscription | null = null;
  private willPoll = false;

  constructor(type: string, shard: number, router: Router, noteStalled: () => void) {
    this.type = type;
    this.shard = shard;
    this.router = router;
    this.noteStalled = noteStalled;
  }

  get isStalled(): boolean {
    return this.feeds.size > 0 && (this.subscription === null || this.subscription.isUnheard);
  }

  add(feed: Feed): void {
    this.feeds.set(feed.key, feed);
    this.subscription?.changes.set(feed.key, true);
    this.review();
  }

  remove({ key }: Feed): void {
    this.feeds.delete(key);
    this.subscription?.changes.set(key, false);
    if (this.feeds.size === 0) this.unsubscribe();
    else this.poll();
  }

  retry(): void {
    this.failed = null;
    this.review();
  }

  /** While no other owner is known it stays with the last, which goes on committing as it hands over. */
  review(): void {
    if (this.feeds.size === 0) return;
    const destination = this.router.destination(this.shard);
    const owner = destination?.owner;
    const gateway = owner !== undefined && "admit" in owner ? this.router.host?.gateway : owner;
    const isWith = (known: Subscription | null): boolean =>
      known !== null && known.gateway === gateway && known.epoch === destination?.epoch;
    if (gateway !== undefined && destination !== undefined && !isWith(this.subscription) && !isWith(this.failed)) {
      this.unsubscribe();
      this.subscription = new Subscription(gateway, destination.epoch, this.feeds.keys());
    }
    this.poll();
    if (this.isStalled) this.noteStalled();
  }

  private unsubscribe(): void {
    const { subscription } = this;
    this.subscription = null;
    for (const poll of subscription?.polls ?? []) poll.cancel("it is no longer followed there");
  }

  /** Not on this stack, which is some follower's request, or the gateway itself as it answers the last poll. */
  private poll(): void {
    if (this.willPoll) return;
    this.willPoll = true;
    currentRuntime().scheduler.later(() => {
      this.willPoll = false;
      this.pollNow();
    });
  }

  /** One poll at a time has changes, so that those of a crowd go together. */
  private pollNow(): void {
    const { subscription, type, shard } = this;
    if (subscription === null || subscription.isChanging || subscription.isUnheard) return;
    const { id, epoch, changes, polls, isFirst } = subscription;
    if (changes.size === 0 && polls.size > 0) return;
    const [add, drop]: [string[], string[]] = [[], []];
    for (const [key, isAdded] of changes) {
      changes.delete(key);
      (isAdded ? add : drop).push(key);
      if (add.length + drop.length === KEYS_IN_A_POLL) break;
    }
    subscription.isFirst = false;
    subscription.isChanging = add.length + drop.length > 0;
    this.send(subscription, { type, shard, epoch, id, isFirst, add, drop });
  }

  private send(subscription: Subscription, poll: Poll): void {
    const call = plainCall<PollAnswer>(subscription.gateway, "poll", poll, Infinity);
    subscription.polls.add(call);
    call.onSettled(() => {
      subscription.polls.delete(call);
      if (subscription !== this.subscription) return;
      if (call.fulfilled && call.result !== "moved") this.take(subscription, poll, call.result as PollAnswer & object);
      else if (hasCode(call.result, "unknown_request")) this.waitForSuccessor(subscription);
      else {
        this.failed = subscription;
        this.unsubscribe();
        this.review();
      }
    });
  }

  private take(subscription: Subscription, { add, drop }: Poll, answer: PollAnswer & object): void {
    if (add.length + drop.length > 0) subscription.isChanging = false;
    for (const news of answer) this.feeds.get(news.key)?.noteNews(news);
    for (const key of add) this.feeds.get(key)?.noteSubscribed();
    this.poll();
  }

  private waitForSuccessor(subscription: Subscription): void {
    subscription.isUnheard = true;
    for (const feed of this.feeds.values()) feed.noteSubscribed();
    this.noteStalled();
  }
}
