/** What must work in every toolchain. It is written to compile both as CommonJS and as an ES module. */

import { strict as assert } from "node:assert";
import { AsyncLocalStorage } from "node:async_hooks";
import {
  configure,
  type Exit,
  events,
  exited,
  type Pid,
  type Self,
  type Steps,
  send,
  sendAfter,
  sendExit,
  spawn,
  spawnWith,
  TIMEOUT,
  trace,
} from "beamish";
import { defineServer, Supervisor, Task, upgrade } from "beamish/otp";

const request = new AsyncLocalStorage<string>();

const Tally = defineServer({
  name: "Tally",
  init: (start: number) => ({ count: start }),
  calls: {
    add: (ctx, by: number) => (ctx.state.count += by),
    async addAsync(ctx, by: number) {
      await ctx.self.sleep(1);
      return ctx.state.count + by;
    },
    *addInSteps(ctx, by: number) {
      yield* ctx.self.sleep(1);
      return ctx.state.count + by;
    },
    async store(ctx) {
      const before = request.getStore();
      await ctx.self.sleep(1);
      return [before, request.getStore()];
    },
    *storeInSteps(ctx) {
      yield* ctx.self.sleep(1);
      return request.getStore();
    },
    hang: () => new Promise<never>(() => {}),
    crash() {
      throw new Error("on purpose");
    },
  },
});

export const checks: Record<string, () => Promise<void>> = {
  async "generator and async bodies exchange messages"() {
    function* double(self: Self<[Pid<number>, number]>) {
      const [from, value] = yield* self.receive();
      send(from, value * 2);
    }
    const doubler = spawn(function* (self: Self<[Pid<number>, number]>) {
      for (let round = 0; round < 200; round++) yield* double(self);
    });
    let total = 0;
    const asker = spawn(async (self: Self<number>) => {
      for (let value = 1; value <= 200; value++) {
        send(doubler, [self, value]);
        total += await self.receive();
      }
    });
    assert.deepEqual(await Promise.all([exited(doubler), exited(asker)]), ["normal", "normal"]);
    assert.equal(total, 200 * 201);
  },

  async "a yield without its star is refused"() {
    let code: unknown;
    const careless = spawn(function* (self: Self<never>) {
      try {
        yield self.sleep(1) as never;
      } catch (error) {
        code = (error as { code: string }).code;
      }
      yield* self.sleep(1);
    });
    assert.deepEqual([await exited(careless), code], ["normal", "bad_wait"]);
  },

  async "timers fire in order, and a receive times out"() {
    const got: unknown[] = [];
    const waiter = spawn(function* (self: Self<string>) {
      got.push(yield* self.receive(), yield* self.receive(), yield* self.receive({ timeout: 5 }));
    });
    sendAfter(1, waiter, "first");
    sendAfter(2, waiter, "cancelled").cancel();
    sendAfter(20, waiter, "second");
    await exited(waiter);
    assert.deepEqual(got, ["first", "second", TIMEOUT]);
  },

  async "an exit travels along links, unwinds, and is trapped"() {
    const seen: unknown[] = [];
    const parent = spawn(function* (self: Self<Exit>) {
      self.trapExits();
      spawnWith({ link: self }, function* (middle: Self<never>) {
        try {
          spawnWith({ link: middle }, (last: Self<never>) => last.exit("shutdown"));
          yield* middle.receive();
        } finally {
          seen.push("unwound");
        }
      });
      const { reason } = yield* self.receive();
      seen.push(reason);
    });
    await exited(parent);
    assert.deepEqual(seen, ["unwound", "shutdown"]);
  },

  async "a server answers from each kind of handler, and a call times out"() {
    const tally = await Tally.start(40);
    assert.equal(await tally.call("add", 2), 42);
    assert.equal(await tally.call("addAsync", 1), 43);
    assert.equal(await tally.call("addInSteps", 2), 44);
    await assert.rejects(tally.call("hang", undefined, { timeout: 5 }), { name: "BeamishError", code: "timeout" });
    sendExit(tally.pid, "kill");
    await exited(tally.pid);
  },

  async "a supervisor restarts a server that crashed"() {
    const root = await Supervisor.start({ children: [Tally.child(0, { name: "tally" })] });
    const tally = Tally.at("tally");
    await tally.call("add", 5);
    await assert.rejects(tally.call("crash"), { code: "exited" });
    await root.children();
    assert.equal(await tally.call("add", 1), 1);
    await root.stop();
  },

  async "a task gives its result"() {
    const task = await Task.start(async () => 42);
    assert.equal(await task.result(), 42);
  },

  async "a handler upgrades its own server"() {
    const After = defineServer({ name: "Swapped", init: () => 0, calls: { swap: () => 0, read: (ctx) => -ctx.state } });
    const Before = defineServer({
      name: "Swapped",
      init: () => 7,
      calls: {
        *swap(): Steps<number> {
          return (yield* upgrade(Before, After)).instances;
        },
        read: (ctx) => ctx.state,
      },
    });
    const server = await Before.start();
    assert.deepEqual([await server.call("swap"), await server.call("read")], [1, -7]);
    await server.stop();
  },

  async "a request's store reaches no process"() {
    await request.run("request", async () => {
      const tally = await Tally.start(0);
      assert.deepEqual(await tally.call("store"), [undefined, undefined]);
      assert.equal(await tally.call("storeInSteps"), undefined);
      assert.equal(request.getStore(), "request");
      await tally.stop();
    });
  },

  async "a configured store travels with its own call only"() {
    const tally = await Tally.start(0);
    configure({ context: [request] });
    const stores = await Promise.all([
      request.run("a", () => tally.call("store")),
      request.run("b", () => tally.call("storeInSteps")),
      tally.call("store"),
    ]);
    configure({ context: [] });
    assert.deepEqual(stores, [["a", "a"], "b", [undefined, undefined]]);
    await tally.stop();
  },

  async "a trace records a call and its reply"() {
    const tally = await Tally.start(1);
    const recording = trace({ processes: [tally.pid] });
    await tally.call("add", 2);
    recording.stop();
    assert.deepEqual(
      recording.entries().map(({ kind, text }) => `${kind} ${text}`),
      ["call add(2)", "reply 3"],
    );
    await tally.stop();
  },

  async "a slow step is reported"() {
    const culprits: unknown[] = [];
    const listener = ({ pid }: { pid: unknown }): void => void culprits.push(pid);
    events.on("slowStep", listener);
    configure({ slowStep: 10 });
    const hog = spawn(function* (self: Self<never>) {
      yield* self.sleep(1);
      for (const end = Date.now() + 30; Date.now() < end; );
    });
    await exited(hog);
    configure({ slowStep: Infinity });
    events.off("slowStep", listener);
    assert.ok(culprits.includes(hog));
  },
};

/** Gives "passed", or else what failed. */
export async function runChecks(): Promise<string> {
  const failures: string[] = [];
  for (const [name, check] of Object.entries(checks)) {
    await check().catch((error: Error) => failures.push(`${name}: ${error.stack}`));
  }
  return failures.join("\n") || "passed";
}
