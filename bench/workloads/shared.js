import { exited, sendExit, spawn } from "beamish";
import { defineServer } from "beamish/otp";

/** Runs a generator body as a process, and gives what it returns. */
export function inGenerator(body, ...args) {
  return resultOf(
    (keep) =>
      function* (self) {
        keep(yield* body(self, ...args));
      },
  );
}

/** Runs an async body as a process, and gives what it returns. */
export function inAsync(body, ...args) {
  return resultOf((keep) => async (self) => keep(await body(self, ...args)));
}

/** Runs a body with nothing around it, since each level of `yield*` adds to every wait. Gives what it reports. */
export function reportOf(body, ...args) {
  return resultOf((keep) => (self) => body(self, ...args, keep));
}

async function resultOf(wrap) {
  let result;
  const reason = await exited(spawn(wrap((value) => (result = value))));
  if (reason !== "normal") throw reason;
  return result;
}

export function stopAll(pids) {
  for (const pid of pids) sendExit(pid, "shutdown");
}

export const Counter = defineServer({
  name: "Counter",
  init: () => ({ total: 0 }),
  calls: { add: (ctx, n) => (ctx.state.total += n) },
  casts: {
    bump(ctx, n) {
      ctx.state.total += n;
    },
  },
});

export const AsyncCounter = defineServer({
  name: "AsyncCounter",
  init: () => ({ total: 0 }),
  calls: { add: async (ctx, n) => (ctx.state.total += n) },
  casts: {
    async bump(ctx, n) {
      ctx.state.total += n;
    },
  },
});

/** Runs `use` with a new counter, and stops the counter afterwards. */
export async function withCounter(use, definition = Counter) {
  const counter = await definition.start();
  const result = await use(counter);
  await counter.stop();
  return result;
}
