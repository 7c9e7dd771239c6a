export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

export function isGenerator(value: unknown): value is Generator<unknown, unknown, unknown> {
  return tagOf(value) === "Generator";
}

export function isAsyncGenerator(value: unknown): boolean {
  return tagOf(value) === "AsyncGenerator";
}

function tagOf(value: unknown): unknown {
  return (value as { [Symbol.toStringTag]?: unknown } | null | undefined)?.[Symbol.toStringTag];
}

/** Whether an exit with this reason was meant, as opposed to a crash. */
export function isOrderly(reason: unknown): boolean {
  return reason === "normal" || reason === "shutdown" || isShutdownWithDetail(reason);
}

function isShutdownWithDetail(reason: unknown): boolean {
  return (
    typeof reason === "object" && reason !== null && !(reason instanceof Error) && Object.hasOwn(reason, "shutdown")
  );
}
