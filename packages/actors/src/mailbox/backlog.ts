import { Queue } from "../base/queue.ts";
import { Cast } from "./envelope.ts";

/** No message. Any other value, `undefined` too, can be one. */
export const NOTHING: unique symbol = Symbol("nothing");

/** Followed in the queue by a request, and then by the payloads of its casts; or by null, and then by other messages. */
const RUN = Symbol("run");

/**
 * The messages that wait behind a mailbox's first. Casts come in floods, and are kept without their envelopes:
 * with a million queued, the garbage collector spent longer copying envelopes than the server spent on the casts.
 */
export class Backlog {
  private readonly queue = new Queue<unknown>();
  /** The request of the run at each end of the queue. */
  private pushing: string | null = null;
  private shifting: string | null = null;

  get isEmpty(): boolean {
    return this.queue.size === 0;
  }

  push(message: unknown): void {
    const isCast = Cast.isBare(message);
    const request = isCast ? message.request : null;
    if (request !== this.pushing) this.beginRun(request);
    this.queue.push(isCast ? message.payload : message);
  }

  private beginRun(request: string | null): void {
    this.pushing = request;
    this.queue.push(RUN);
    this.queue.push(request);
  }

  /** It must not be empty. */
  shift(): unknown {
    let item = this.queue.shift();
    if (item === RUN) item = this.enterRun();
    return this.shifting === null ? item : new Cast(this.shifting, item, undefined, null);
  }

  /** The oldest of what it holds, where a cast may show as its parts. */
  glimpse(limit: number): unknown[] {
    return this.queue.toArray(limit);
  }

  private enterRun(): unknown {
    this.shifting = this.queue.shift() as string | null;
    return this.queue.shift();
  }
}
