/**
 * What has to be asked of a store or another node. Each question is under way once at most, and only because a page has
 * wanted it, so nothing piles up behind one that hangs, and nothing goes on after the page has closed.
 */

import { realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";

const FORGET_AFTER_MS = 10_000;

export class Poll<T> {
  /** The last that was given, even if it has failed since. */
  value: T | undefined = undefined;
  failure: unknown = undefined;
  asking: Promise<void> | null = null;
  wantedAt = 0;
  nextAt = 0;
  private askedAt = 0;

  get isUnanswered(): boolean {
    return this.value === undefined && this.failure === undefined;
  }

  get waitingMs(): number {
    return this.asking === null ? 0 : realNow() - this.askedAt;
  }

  ask(work: () => Promise<T>, restAfter: (tookMs: number, value: T | undefined) => number): void {
    this.wantedAt = realNow();
    if (this.asking !== null || realNow() < this.nextAt) return;
    const settle = (value: T | undefined, failure: unknown): void => {
      const nextAt = realNow() + restAfter(this.waitingMs, value);
      Object.assign(this, { value: value ?? this.value, failure, nextAt, asking: null });
    };
    this.askedAt = realNow();
    this.asking = work().then(
      (value) => settle(value, undefined),
      (error) => settle(undefined, error),
    );
  }
}

export class Polls {
  private readonly all = new Map<string, Poll<unknown>>();

  at<T>(key: string): Poll<T> {
    const known = this.all.get(key);
    if (known !== undefined) return known as Poll<T>;
    for (const [old, { asking, wantedAt }] of this.all)
      if (asking === null && realNow() - wantedAt > FORGET_AFTER_MS) this.all.delete(old);
    const poll = new Poll<T>();
    this.all.set(key, poll);
    return poll;
  }

  /** Those under way whose keys begin so. */
  asking(prefix: string): Promise<void>[] {
    return [...this.all].flatMap(([key, { asking }]) => (asking !== null && key.startsWith(prefix) ? [asking] : []));
  }

  /** Something has been changed, so the next that wants an answer has it asked afresh. */
  expire(): void {
    for (const poll of this.all.values()) poll.nextAt = 0;
  }
}

/** Gives `late()`, or throws what that does, if the promise takes longer. */
export async function within<T>(ms: number, promise: PromiseLike<T>, late: () => T): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise((resolve) => {
    timer = realSetTimeout(resolve, ms).unref();
  });
  try {
    return await Promise.race([promise, deadline.then(late)]);
  } finally {
    realClearTimeout(timer);
  }
}
