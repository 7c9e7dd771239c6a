import { sendExit } from "beamish";
import { defineServer } from "beamish/otp";
import { beforeEach } from "vitest";

/** What workers have done, in order: `+a` for an init, and `-a` for a terminate. */
export const trace: string[] = [];
beforeEach(() => void trace.splice(0));

export const never = () => new Promise<never>(() => {});

/** A server whose init and terminate can be held up or made to fail. */
export const Worker = defineServer({
  name: "Worker",
  *init(plan, ctx) {
    trace.push(`+${plan.id}`);
    const wait = plan.init?.(ctx);
    if (wait !== undefined) yield* ctx.self.wait(wait);
    return plan;
  },
  calls: { self: (ctx) => ctx.self },
  terminate({ state }) {
    trace.push(`-${state.id}`);
    return state.terminate?.();
  },
});

/** A child spec, registered under its id. */
export function worker(id, { init, terminate, ...options } = {}) {
  return Worker.child({ id, init, terminate }, { name: id, ...options });
}

export function kill(...addresses) {
  for (const address of addresses) sendExit(Worker.at(address).pid, "kill");
}

/** An init that succeeds the first time, and then does as `later` does. */
export function afterFirst(later) {
  let starts = 0;
  return () => (starts++ === 0 ? undefined : later(starts - 1));
}

export function boom(): never {
  throw new Error("boom");
}

/** A promise that the test resolves, with `open`. */
export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened, wait: () => opened };
}

export async function statuses(supervisor) {
  return (await supervisor.children()).map(({ id, status }) => `${id} ${status}`);
}
