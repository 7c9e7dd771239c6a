import { Queue } from "../base/queue.ts";
import { Cast, typeOf } from "./envelope.ts";

/** No message. Any other value, `undefined` too, can be one. */
export const NOTHING: unique symbol = Symbol("nothing");

/** Followed in the queue by a request, and then by the payloads of its casts; or by null, and then by other messages. */
const RUN = Symbol("run");

const SHORT = 24;

/** The messages that wait behind a mailbox's first two. A few are in a plain array, and any more in a flood behind it. */
export class Backlog {
  private readonly few: unknown[] = new Array(SHORT);
  private start = 0;
  private end = 0;
  private flood: Flood | null = null;

  get isEmpty(): boolean {
    return this.start === this.end && this.flood === null;
  }

  /** Whether `takeOfType` sees all of it. */
  get isShort(): boolean {
    return this.flood === null;
  }

  push(message: unknown): void {
    if (this.flood !== null) this.flood.push(message);
    else if (this.end < SHORT) this.few[this.end++] = message;
    else this.pushPastEnd(message);
  }

  private pushPastEnd(message: unknown): void {
    const { few, start } = this;
    if (start < SHORT / 4) this.flood = new Flood();
    else {
      for (let index = 0; index < SHORT; index++) few[index] = index + start < SHORT ? few[index + start] : undefined;
      this.end -= start;
      this.start = 0;
    }
    this.push(message);
  }

  /** It must not be empty. */
  shift(): unknown {
    if (this.start < this.end) return this.takeAt(this.start);
    const flood = this.flood as Flood;
    const message = flood.shift();
    if (flood.isEmpty) this.flood = null;
    return message;
  }

  /** The oldest of one of the `types`, or if those are null of the `type`. */
  takeOfType(type: unknown, types: readonly unknown[] | null): unknown {
    for (let index = this.start; index < this.end; index++)
      if (isOfType(this.few[index], type, types)) return this.takeAt(index);
    return NOTHING;
  }

  private takeAt(place: number): unknown {
    const { few, start } = this;
    const message = few[place];
    for (let index = place; index > start; index--) few[index] = few[index - 1];
    few[start] = undefined;
    this.start = start + 1;
    return message;
  }

  /** The oldest of what it holds, where a cast may show as its parts. */
  glimpse(limit: number): unknown[] {
    return this.few.slice(this.start, this.end).concat(this.flood?.glimpse(limit) ?? []);
  }
}

export function isOfType(message: unknown, type: unknown, types: readonly unknown[] | null): boolean {
  return types === null ? typeOf(message) === type : isAmong(typeOf(message), types);
}

/** As `includes`, which V8 doesn't inline. */
export function isAmong(type: unknown, types: readonly unknown[]): boolean {
  for (let index = 0; index < types.length; index++) if (types[index] === type) return true;
  return false;
}

/**
 * Casts come in floods, and are kept without their envelopes: with a million queued, the garbage collector spent longer
 * copying envelopes than the server spent on the casts.
 */
class Flood {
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

  glimpse(limit: number): unknown[] {
    return this.queue.toArray(limit);
  }

  private enterRun(): unknown {
    this.shifting = this.queue.shift() as string | null;
    return this.queue.shift();
  }
}
