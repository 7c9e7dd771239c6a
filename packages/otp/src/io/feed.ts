import { offer, type Pid } from "@beamish/actors";
import { checkLocalPid, type ExitHook, type Operation, type Process } from "@beamish/actors/internal";
import { checkCount, checkOptions } from "@beamish/actors/util";
import { openSource, type Source, warnOfCloseFailure } from "./source.ts";

/** A source that is being fed into a mailbox. */
export interface Feed {
  /** Closes the source. No further message is sent, not even `"end"`. */
  close(): void;
}

/** What a feed sends: each value in turn, and then either `"end"` or `"error"`. */
export type FeedMessage<T> =
  | {
      /**
       * The source has given a value.
       */
      readonly type: "data";
      /**
       * What `feed()` returned, to tell several sources apart.
       */
      readonly feed: Feed;
      /**
       * One item of the source, such as a chunk or a line.
       */
      readonly value: T;
    }
  | {
      /**
       * The source has ended, and nothing more comes from it.
       */
      readonly type: "end";
      /**
       * What `feed()` returned, to tell several sources apart.
       */
      readonly feed: Feed;
    }
  | {
      /**
       * The source has failed, and nothing more comes from it.
       */
      readonly type: "error";
      /**
       * What `feed()` returned, to tell several sources apart.
       */
      readonly feed: Feed;
      /**
       * What the source threw or emitted.
       */
      readonly error: unknown;
    };

/** How far a feed may run ahead. */
export interface FeedOptions {
  /** How many of its messages may be in the mailbox at once: 16 by default. */
  readonly window?: number | undefined;
}

/**
 * Sends what an iterable or a stream gives to a process, no faster than that receives it.
 * The source is closed when the process exits.
 */
export function feed<T>(
  owner: Pid<FeedMessage<NoInfer<T>>>,
  source: AsyncIterable<T> | Iterable<T>,
  options: FeedOptions = {},
): Feed {
  checkOptions("feed", options, ["window"]);
  const window = checkCount("feed: window", options.window ?? 16, 1);
  return new Pump(checkLocalPid("feed: owner", owner), openSource("feed: source", source), window);
}

class Pump implements Feed, ExitHook {
  readonly #owner: Process;
  /** Null once it is closed, so that a handle that is kept doesn't keep the source. */
  #source: Source | null;
  #room: number;
  #roomMade: () => void = () => {};
  #offer: Operation<void> | null = null;

  constructor(owner: Process, source: Source, window: number) {
    this.#owner = owner;
    this.#source = source;
    this.#room = window;
    owner.watch(this);
    this.#run();
  }

  close(): void {
    const source = this.#source;
    if (source === null) return;
    this.#source = null;
    this.#owner.unwatch(this);
    source.close().catch(warnOfCloseFailure);
    // One that is still waiting for room in a full mailbox is withdrawn.
    this.#offer?.reject(undefined);
    this.#offer = null;
    this.#roomMade();
  }

  onExit(): void {
    this.close();
  }

  async #run(): Promise<void> {
    try {
      while (this.#source !== null && (await this.#pass(this.#source))) {
        if (this.#room === 0 && this.#source !== null)
          await new Promise<void>((resolve) => {
            this.#roomMade = resolve;
          });
      }
      await this.#send({ type: "end", feed: this });
      this.#source?.onceUnused(() => this.close());
    } catch (error) {
      await this.#send({ type: "error", feed: this, error });
      this.close();
    }
  }

  /** Sends an item, and says if there was one. The loop's own frame would keep it while the source is quiet. */
  async #pass(source: Source): Promise<boolean> {
    const { done, value } = await source.next();
    if (!done) await this.#send({ type: "data", feed: this, value });
    return !done;
  }

  async #send(message: FeedMessage<unknown>): Promise<void> {
    if (this.#source === null) return;
    this.#room--;
    this.#owner.ensureMailbox().onceGone(message, () => {
      this.#room++;
      this.#roomMade();
    });
    this.#offer = offer(this.#owner, message) as Operation<void>;
    // It can fail only because the feed was closed, or the owner has exited.
    await this.#offer.catch(() => this.close());
    this.#offer = null;
  }
}
