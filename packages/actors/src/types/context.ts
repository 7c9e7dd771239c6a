/** An `AsyncLocalStorage`, or anything that reads and sets a value for the present async context as one does. */
export interface ContextStore {
  /** Gives the value of the present async context, or `undefined` outside any. */
  getStore(): unknown;
  /** Calls `work` with `value` as the store, and gives what it returns. */
  run<R>(value: unknown, work: () => R): R;
}
