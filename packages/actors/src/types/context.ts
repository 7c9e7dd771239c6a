/** An `AsyncLocalStorage`, or anything that reads and sets a value for the present async context as one does. */
export interface ContextStore {
  /** Gives the value of the present async context, or `undefined` outside any. */
  getStore(): unknown;
  /** Calls `work` with `value` as the store, and gives what it returns. */
  run<R>(value: unknown, work: () => R): R;
  /** With one, the value also reaches other nodes and threads, and entities' stored casts, timers and jobs. */
  readonly codec?: ContextCodec | undefined;
}

/** How a context store's value becomes text, and back. If either way throws, the request goes on without the value. */
export interface ContextCodec {
  /** What the text is sent and stored under. Keep it the same on every node, and from one deploy to the next. */
  readonly name: string;
  /** Gives `undefined` if there is nothing to carry. All codecs' texts together may have 10,000 characters. */
  encode(value: unknown): string | undefined;
  /** Gives the value for the store's `run`. */
  decode(text: string): unknown;
}
