/** A child sets how long it waits for the async code of the process that it replaces. */

import { sendExit } from "beamish";
import { DynamicSupervisor, Pool, Registry, Supervisor, Task } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { failure, Server, simulated, warnings } from "./subjects.ts";

/** Each starts a child, and gives the way to run work in whichever process is that child now. */
const PARENTS = {
  async "a supervisor"(options) {
    await Supervisor.start({ children: [Server.child(undefined, { ...options, name: "subject" })] });
    return (work) => Server.at("subject").call("run", work, { timeout: Infinity });
  },
  async "a dynamic supervisor"(options) {
    await (await DynamicSupervisor.start()).startChild(Server.child(undefined, { ...options, name: "subject" }));
    return (work) => Server.at("subject").call("run", work, { timeout: Infinity });
  },
  async "a pool"(options) {
    const pool = await Pool.start({ size: 1, worker: Server.child(undefined, options) });
    return (work) => pool.run((worker) => worker.call("run", work, { timeout: Infinity }));
  },
  "a registry": (options) => underRegistry(options, undefined),
  "a registry's supervisor": async (options) => underRegistry(options, await DynamicSupervisor.start()),
};

async function underRegistry(options, supervisor) {
  const registry = await Registry.start();
  const spec = Server.child(undefined, options);
  return async (work) => (await registry.getOrStart(1, spec, supervisor)).call("run", work, { timeout: Infinity });
}

describe.each(Object.entries(PARENTS))("under %s", (_parent, start) => {
  for (const [predecessorTimeout, began, warned] of [
    [undefined, 1000, ["still running 1000 ms"]],
    [0, 0, []],
    [30, 30, ["still running 30 ms"]],
    [3000, 3000, ["still running 3000 ms"]],
    [Infinity, 90_000, []],
  ]) {
    simulated(`a predecessorTimeout of ${predecessorTimeout} has it begin at ${began}`, async (sim) => {
      const run = await start({ predecessorTimeout });
      const hang = async (ctx) => {
        await null;
        sendExit(ctx.self, "kill");
        await sim.sleep(90_000);
      };
      await expect(run(hang)).rejects.toEqual(failure("exited"));
      await sim.settle();
      expect(await run(() => sim.now())).toBe(began);
      expect(warnings(sim)).toEqual(warned.map((text) => expect.stringContaining(text)));
    });
  }
});

simulated("a task with a long one waits, although its backoff has taken over a minute", async (sim) => {
  const starts = [];
  async function work(self) {
    if (starts.push(sim.now()) > 1) return;
    await null;
    sendExit(self, "kill");
    await sim.sleep(90_000);
  }
  const options = { restart: "transient", backoff: { min: 70_000, max: 70_000 }, predecessorTimeout: Infinity };
  await Supervisor.start({ children: [Task.child(work, options)] });
  await sim.sleep(100_000);
  expect(starts).toEqual([0, 90_000]);
});

test.each([-1, NaN, "5", null])("a predecessorTimeout of %o is refused", (predecessorTimeout) => {
  expect(() => Server.child(undefined, { predecessorTimeout })).toThrow(
    failure("invalid_argument", "predecessorTimeout"),
  );
});
