/** All that this runtime follows of one type. It needn't run `Entities` itself. One timer tries again whatever has failed. */

import { type Alarm, cancelledAtShutdown, currentRuntime, type Operation } from "@beamish/actors/internal";
import { backoff, hasCode } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import { SHARDS, shardOf } from "../format/keys.ts";
import { GRACE_MS, type Router, routerFor } from "../routing/router.ts";
import type { LogPage, PageQuery } from "../store/logs.ts";
import { Channel } from "./channel.ts";
import { Feed, type FeedHost } from "./feed.ts";
import { askForPage } from "./pages.ts";

const FIRST_RETRY_MS = 5;
const LONGEST_RETRY_MS = 500;

const allFeeds = (): Map<string, Feeds> => new Map();

export function feedFor(type: string, key: string): Feed {
  const all = currentRuntime().local(allFeeds);
  if (!all.has(type)) all.set(type, new Feeds(type));
  return (all.get(type) as Feeds).feedFor(key);
}

class Feeds implements FeedHost {
  readonly type: string;
  private readonly runtime = currentRuntime();
  private readonly router: Router;
  private readonly channels: readonly Channel[];
  /** Those whose last read failed. */
  private readonly paused = new Set<Feed>();
  /** Of those, the ones that no node could read for, and since when. */
  private readonly unserved = new Map<Feed, number>();
  private timer: Alarm | null = null;
  private retries = 0;
  private lastRetry = -Infinity;

  constructor(type: string) {
    const router = routerFor(type);
    this.type = type;
    this.router = router;
    this.channels = Array.from({ length: SHARDS }, (_, shard) => new Channel(type, shard, router, () => this.wait()));
    router.onReview = (): void => {
      for (const channel of this.channels) channel.review();
      if (this.paused.size > 0) this.wait();
    };
    this.runtime.local(cancelledAtShutdown).add({ cancel: () => this.endAll() });
  }

  private channelOf(key: string): Channel {
    return this.channels[shardOf(key)] as Channel;
  }

  feedFor(key: string): Feed {
    const channel = this.channelOf(key);
    const feed = channel.feeds.get(key) ?? new Feed(this, key);
    if (!channel.feeds.has(key)) channel.add(feed);
    return feed;
  }

  remove(feed: Feed): void {
    this.paused.delete(feed);
    this.unserved.delete(feed);
    this.channelOf(feed.key).remove(feed);
  }

  read(query: PageQuery): Operation<LogPage> {
    return askForPage(this.router, query);
  }

  /** A follower that has begun waits for as long as it takes. One that hasn't fails as a call does, if nobody serves the type. */
  noteFailure(feed: Feed, error: unknown): void {
    const time = this.runtime.clock.now();
    const waiting = hasCode(error, "noproc") ? [...feed.readers].filter(({ hasBegun }) => !hasBegun) : [];
    const since = this.unserved.get(feed) ?? time;
    const isHopeless = time - since >= GRACE_MS;
    this.paused.add(feed);
    if (waiting.length === 0 || isHopeless) this.unserved.delete(feed);
    else this.unserved.set(feed, since);
    if (isHopeless) for (const reader of waiting) reader.fail(error);
    this.wait();
  }

  /** With no `Entities` here and no network, only a start can help, which tells. A timer would keep the program running. */
  private wait(): void {
    const { timers, clock } = this.runtime;
    const mayChange = this.router.host !== null || otherNodes() !== null || this.unserved.size > 0;
    if (this.timer !== null || !mayChange) return;
    if (clock.now() - this.lastRetry > 2 * LONGEST_RETRY_MS) this.retries = 0;
    this.timer = timers.after(backoff(this.retries++, FIRST_RETRY_MS, LONGEST_RETRY_MS), () => this.retry());
  }

  private retry(): void {
    const paused = new Set(this.paused);
    this.timer = null;
    this.lastRetry = this.runtime.clock.now();
    this.paused.clear();
    for (const feed of this.unserved.keys()) if (!paused.has(feed)) this.unserved.delete(feed);
    if (this.channels.some(({ isStalled }) => isStalled)) this.router.findOwners();
    for (const channel of this.channels) channel.retry();
    for (const feed of paused) feed.resume();
  }

  private endAll(): void {
    for (const { feeds } of this.channels)
      for (const { readers } of feeds.values()) for (const one of readers) one.end();
    if (this.timer !== null) this.runtime.timers.cancel(this.timer);
    this.timer = null;
  }
}
