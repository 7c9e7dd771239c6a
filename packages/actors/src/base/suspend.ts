import { SUSPENDED } from "./routine.ts";

/** `yield*` this to end the turn. The generator goes on in the next, whatever that is for. */
export const SUSPEND_ONCE: Iterable<never> = {
  [Symbol.iterator]() {
    const steps = [{ done: true, value: undefined } as const, SUSPENDED];
    return { next: () => steps.pop() as IteratorResult<never> };
  },
};
