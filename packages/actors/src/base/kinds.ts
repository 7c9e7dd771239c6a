import { types } from "node:util";

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

export function isGenerator(value: unknown): value is Generator<unknown, unknown, unknown> {
  return tagOf(value) === "Generator";
}

export function isAsyncGenerator(value: unknown): boolean {
  return tagOf(value) === "AsyncGenerator";
}

/** Whether a callback has returned work in progress, not its result. */
export function isUnfinished(result: unknown): boolean {
  return (
    typeof result === "object" &&
    result !== null &&
    (isThenable(result) || isGenerator(result) || isAsyncGenerator(result))
  );
}

export function hasMethods<T>(value: unknown, methods: readonly PropertyKey[]): value is T {
  return methods.every((method) => typeof (value as Record<PropertyKey, unknown> | null)?.[method] === "function");
}

/** As `instanceof`, which throws for a revoked proxy. */
export function isInstance<T>(value: unknown, kind: abstract new (...args: never) => T): value is T {
  try {
    return value instanceof kind;
  } catch {
    return false;
  }
}

/** A function's name, which can be made to be anything. */
export function nameOfFunction(fn: object | null): string | undefined {
  try {
    const name = (fn as { name?: unknown } | null)?.name;
    return typeof name === "string" && name !== "" ? name : undefined;
  } catch {
    return undefined;
  }
}

function tagOf(value: unknown): unknown {
  return (value as { [Symbol.toStringTag]?: unknown } | null | undefined)?.[Symbol.toStringTag];
}

/** Whether an exit with this reason was meant, as opposed to a crash. */
export function isOrderly(reason: unknown): boolean {
  return reason === "normal" || reason === "shutdown" || isShutdownWithDetail(reason);
}

// Looking at a revoked proxy throws, and these two run where the kernel must not.

function isShutdownWithDetail(reason: unknown): boolean {
  try {
    return typeof reason === "object" && reason !== null && !isError(reason) && Object.hasOwn(reason, "shutdown");
  } catch {
    return false;
  }
}

/** Also true of an error from another realm, as Node's own are under Jest. */
export function isError(value: unknown): value is Error {
  try {
    return value instanceof Error || types.isNativeError(value);
  } catch {
    return false;
  }
}

/** The subclasses that stand in for `Date` under the fake timers of Jest, Vitest and Sinon. */
const FAKE_DATES: readonly unknown[] = ["ClockDate", "MockDate"];

/** Whether it is what `new Date()` gives under a test's fake timers, and so counts as a plain date. */
export function isFakeDate(value: object): value is Date {
  return types.isDate(value) && FAKE_DATES.includes(nameOfFunction(Object.getPrototypeOf(value)?.constructor));
}
