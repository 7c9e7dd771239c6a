import { Interface } from "node:readline";
import { Readable } from "node:stream";
import { invalid, log, preview, reasonFields } from "@beamish/actors/internal";

/** Anything iterable, in one shape. */
export interface Source {
  next(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
  /** Lets go of what is behind it, also while a `next` is pending. It never throws. */
  close(): void;
}

export function openSource(what: string, items: unknown): Source {
  if (items instanceof ReadableStream) {
    const reader = items.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      close: () => closeWith(() => reader.cancel()),
    };
  }
  const iterable = items as Partial<Iterable<unknown> & AsyncIterable<unknown>> | null | undefined;
  const iterator = iterable?.[Symbol.asyncIterator]?.() ?? iterable?.[Symbol.iterator]?.();
  if (iterator === undefined) throw invalid(what, "an iterable, an async iterable or a readable stream", items);
  return {
    next: () => iterator.next(),
    close: () =>
      closeWith(() => {
        destroy(items);
        return iterator.return?.();
      }),
  };
}

/** A stream's iterator would get to `return` only after its pending read, which on a quiet socket is never. */
function destroy(items: unknown): void {
  if (items instanceof Interface) {
    items.close();
    const { input } = items as Interface & { input: unknown };
    if (input !== process.stdin) destroy(input);
  } else if (items instanceof Readable) {
    items.destroy();
  }
}

/** From a microtask, since closing runs users' code, and may be asked for from inside the kernel. */
function closeWith(close: () => unknown): void {
  Promise.resolve()
    .then(close)
    .catch((error) => log("warn", reasonFields(error), `A source failed to close: ${preview(error)}`));
}
