/** Streams are known by their methods, not their classes: packages bring their own, and Node has several of each. */

import type { Dir } from "node:fs";
import { Readable } from "node:stream";
import { hasMethods, invalid, log, preview, reasonFields } from "@beamish/actors/util";

/** Anything iterable, in one shape. */
export interface Source {
  next(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
  /** Lets go of what is behind it. An async generator does so only once a pending `next` has ended. */
  close(): Promise<unknown>;
  /** After its last value, says when nothing more can be done with it: a socket may still have a reply to carry. */
  onceUnused(listener: () => void): void;
}

interface Lines extends AsyncIterable<unknown> {
  readonly input: unknown;
  close(): void;
}

export function openSource(what: string, items: unknown): Source {
  if (isStream(items)) return openStream(items, iteratorOf(items));
  if (hasMethods<Lines>(items, ["close", "prompt", Symbol.asyncIterator])) return openLines(items);
  if (hasMethods<ReadableStream>(items, ["getReader", "cancel"])) {
    if (items.locked) throw invalid(what, "a stream that nothing else is reading", items);
    const reader = items.getReader();
    return sourceOf({ next: () => reader.read() as Promise<IteratorResult<unknown>> }, () => reader.cancel());
  }
  const iterable = items as Partial<Iterable<unknown> & AsyncIterable<unknown>> | null | undefined;
  const iterator = iterable?.[Symbol.asyncIterator]?.() ?? iterable?.[Symbol.iterator]?.();
  if (iterator === undefined) throw invalid(what, "an iterable, an async iterable or a readable stream", items);
  if (hasMethods<Dir>(items, ["readSync", "closeSync"])) return openDirectory(items, iterator);
  return sourceOf(iterator, () => iterator.return?.());
}

export function warnOfCloseFailure(error: unknown): void {
  log("warn", reasonFields(error), `A source failed to close: ${preview(error)}`);
}

function isStream(items: unknown): items is Readable {
  return hasMethods(items, ["on", "read", "pipe", "destroy"]);
}

function iteratorOf(stream: Partial<Readable>): AsyncIterator<unknown> {
  const iterator = stream.iterator?.({ destroyOnReturn: false }) ?? stream[Symbol.asyncIterator]?.();
  // Streams from before async iteration have neither.
  return iterator ?? iteratorOf(new Readable({ objectMode: true }).wrap(stream as Readable));
}

/** Its iterator is a generator that closes it in a `finally`, which doesn't run if nothing has been read. */
function openDirectory(directory: Dir, iterator: Iterator<unknown> | AsyncIterator<unknown>): Source {
  let hasBegun = false;
  function next(): ReturnType<Source["next"]> {
    hasBegun = true;
    return iterator.next();
  }
  return sourceOf({ next }, () => (hasBegun ? iterator.return?.() : directory.close()));
}

function openLines(lines: Lines): Source {
  const { input } = lines;
  const iterator = lines[Symbol.asyncIterator]();
  const close = (): void => lines.close();
  if (!isStream(input) || input === process.stdin) return sourceOf(iterator, close);
  // Readline hears only of an end or an error, and would wait for ever on a stream that was destroyed.
  input.once("close", close);
  return openStream(input, iterator);
}

/** It closes the stream, not the iterator, whose `return` waits for the pending read: on a quiet socket, for ever. */
function openStream(stream: Readable, iterator: AsyncIterator<unknown>): Source {
  // The iterator reports an error, but listens only between its first read and its last.
  stream.on("error", () => {});
  return {
    ...sourceOf(iterator, () => void stream.destroy()),
    onceUnused(listener: () => void): void {
      if ("write" in stream && !stream.destroyed) stream.once("close", listener);
      else listener();
    },
  };
}

function sourceOf(iterator: Pick<Source, "next">, close: () => unknown): Source {
  return {
    next: () => iterator.next(),
    // From a microtask, since closing runs users' code, and may be asked for from inside the kernel.
    close: () => Promise.resolve().then(close),
    onceUnused: (listener) => listener(),
  };
}
