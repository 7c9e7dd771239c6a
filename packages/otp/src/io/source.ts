import { Interface } from "node:readline";
import { Duplex, Readable } from "node:stream";
import { invalid, log, preview, reasonFields } from "@beamish/actors/util";

/** Anything iterable, in one shape. */
export interface Source {
  next(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
  /** Lets go of what is behind it, also while a `next` is pending. It never throws. */
  close(): void;
  /** After its last value, says when nothing more can be done with it: a socket may still have a reply to carry. */
  onceUnused(listener: () => void): void;
}

export function openSource(what: string, items: unknown): Source {
  if (items instanceof Readable) return openStream(items, items.iterator({ destroyOnReturn: false }));
  if (items instanceof Interface) return openLines(items);
  if (items instanceof ReadableStream) {
    if (items.locked) throw invalid(what, "a stream that nothing else is reading", items);
    const reader = items.getReader();
    return sourceOf({ next: () => reader.read() as Promise<IteratorResult<unknown>> }, () => reader.cancel());
  }
  const iterable = items as Partial<Iterable<unknown> & AsyncIterable<unknown>> | null | undefined;
  const iterator = iterable?.[Symbol.asyncIterator]?.() ?? iterable?.[Symbol.iterator]?.();
  if (iterator === undefined) throw invalid(what, "an iterable, an async iterable or a readable stream", items);
  return sourceOf(iterator, () => iterator.return?.());
}

function openLines(lines: Interface): Source {
  const { input } = lines as Interface & { input: unknown };
  const iterator = lines[Symbol.asyncIterator]();
  const close = (): void => lines.close();
  if (!(input instanceof Readable) || input === process.stdin) return sourceOf(iterator, close);
  // Readline hears only of an end or an error, and would wait for ever on a stream that was destroyed.
  input.once("close", close);
  return openStream(input, iterator);
}

/** It closes the stream, not the iterator, whose `return` waits for the pending read: on a quiet socket, for ever. */
function openStream(stream: Readable, iterator: AsyncIterator<unknown>): Source {
  // The iterator reports an error, but listens only between its first read and its last.
  stream.on("error", () => {});
  return {
    ...sourceOf(iterator, () => stream.destroy()),
    onceUnused(listener: () => void): void {
      if (stream instanceof Duplex && !stream.destroyed) stream.once("close", listener);
      else listener();
    },
  };
}

function sourceOf(iterator: Pick<Source, "next">, close: () => unknown): Source {
  return {
    next: () => iterator.next(),
    close(): void {
      // From a microtask, since closing runs users' code, and may be asked for from inside the kernel.
      Promise.resolve()
        .then(close)
        .catch((error) => log("warn", reasonFields(error), `A source failed to close: ${preview(error)}`));
    },
    onceUnused: (listener) => listener(),
  };
}
