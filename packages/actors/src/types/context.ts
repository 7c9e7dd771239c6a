/** An `AsyncLocalStorage`, or anything that reads and sets a value for the present async context as one does. */
export interface ContextStore {
  getStore(): unknown;
  run<R>(value: unknown, work: () => R): R;
}
