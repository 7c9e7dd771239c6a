/** What a living process is done with can be collected. */

import { AsyncLocalStorage, createHook } from "node:async_hooks";
import { PassThrough } from "node:stream";
import { configure, exited, send, sendAfter, sendExit, spawn } from "beamish";
import { DynamicSupervisor, defineMachine, defineServer, feed, Registry, reply, Supervisor, Task } from "beamish/otp";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";
import { never } from "./workers.ts";

freshRuntime();

/** Hands a new object to `use`. What that returns stays alive while the object is looked for. */
async function isReleased(use: (thing: object) => unknown): Promise<boolean> {
  const ref = new WeakRef({ type: "thing" });
  const kept = [await use(ref.deref() as object)];
  const collected = await isCollected(ref);
  kept.pop();
  return collected;
}

const Sink = defineServer({
  name: "Sink",
  init() {},
  calls: {
    plain() {},
    async async() {},
    echo: (_ctx, thing) => thing,
    refuse: (ctx, thing) => ctx.fail(thing),
    run: (ctx, work) => work(ctx),
    defer(ctx) {
      ctx.state = ctx.defer();
      reply(ctx.state);
    },
  },
  casts: { plain() {} },
  info() {},
});

const bodies = {
  async "an async body that sleeps"(self) {
    await self.receive();
    await self.sleep(60_000);
  },
  async "an async body that awaits a promise"(self) {
    await self.receive("thing", { timeout: 60_000 });
    await self.wait(never());
  },
  async "an async body that receives again"(self) {
    await self.receive(() => true);
    await self.receive();
  },
  *"a generator that sleeps"(self) {
    yield* self.receive();
    yield* self.sleep(60_000);
  },
  *"a generator that receives again"(self) {
    yield* self.receive("thing");
    yield* self.receive();
  },
};

test.each(Object.entries(bodies))("%s lets go of its last message", async (_, body) => {
  const pid = spawn(body);
  await settle();
  expect(await isReleased((thing) => send(pid, thing))).toBe(true);
});

test.each(["plain", "async", "echo", "refuse", "defer"])("a server lets go of a call: %s", async (request) => {
  const sink = await Sink.start();
  expect(await isReleased((thing) => Promise.allSettled([sink.call(request, thing)]).then(() => {}))).toBe(true);
});

test("a server lets go of its argument, a cast and a message", async () => {
  const use = async (thing) => {
    const sink = await Sink.start(thing);
    sink.cast("plain", thing);
    send(sink.pid, thing);
    return sink;
  };
  expect(await isReleased(use)).toBe(true);
});

test("a machine lets go of an event that it postponed, and of a timeout's payload", async () => {
  const machine = await defineMachine({
    name: "Gate",
    init: () => ({ state: "shut", data: 0 }),
    states: {
      shut: {
        info(ctx, thing) {
          ctx.setNamedTimeout("open", 0, thing);
          ctx.postpone();
        },
        timeout: (ctx) => ctx.goto("open"),
      },
      open: { info() {} },
    },
  }).start();
  expect(await isReleased((thing) => send(machine.pid, thing))).toBe(true);
});

test.each([
  ["a supervisor", () => Supervisor.start({ children: [] })],
  ["a dynamic supervisor", () => DynamicSupervisor.start()],
])("%s lets go of the argument of a child that won't start again", async (_, start) => {
  const supervisor = await start();
  expect(await isReleased((thing) => supervisor.startChild(Sink.child(thing, { restart: "temporary" })))).toBe(true);
  expect(await supervisor.children()).toMatchObject([{ status: "running" }]);
});

test("a supervisor lets go of the argument of a temporary child in its tree", async () => {
  const start = (thing) => Supervisor.start({ children: [Sink.child(thing, { restart: "temporary" })] });
  expect(await isReleased(start)).toBe(true);
});

test("a dynamic supervisor lets go of a terminated child's argument, although its pid is kept", async () => {
  const supervisor = await DynamicSupervisor.start();
  const use = async (thing) => {
    const { pid } = await supervisor.startChild(Sink.child(thing));
    await supervisor.terminateChild(pid);
    return pid;
  };
  expect(await isReleased(use)).toBe(true);
});

test("a supervisor lets go of the reason for a restart", async () => {
  await Supervisor.start({ children: [Sink.child(undefined, { name: "sink" })] });
  expect(await isReleased((thing) => sendExit(Sink.at("sink").pid, thing))).toBe(true);
});

test("a registry lets go of a holder's argument", async () => {
  const registry = await Registry.start();
  expect(await isReleased((thing) => registry.getOrStart("key", Sink.child(thing)))).toBe(true);
});

test("the pid of a process that has exited keeps neither its work nor its mail", async () => {
  const use = async (thing) => {
    const task = await Task.start(() => void thing);
    send(task.pid, thing);
    await exited(task.pid);
    return task;
  };
  expect(await isReleased(use)).toBe(true);
});

test("a timer that was cancelled lets go of its message", async () => {
  const sink = await Sink.start();
  const use = (thing) => {
    const timer = sendAfter(60_000, sink.pid, thing);
    timer.cancel();
    return timer;
  };
  expect(await isReleased(use)).toBe(true);
});

test("request context lets go of its value, and destroys its async resources", async () => {
  const store = new AsyncLocalStorage();
  const open = new Set<number>();
  let made = 0;
  const hook = createHook({
    init(id, type) {
      if (type !== "BeamishRequest") return;
      made++;
      open.add(id);
    },
    destroy: (id) => void open.delete(id),
  }).enable();
  configure({ context: [store] });
  onTestFinished(() => {
    hook.disable();
    store.disable();
    configure({ context: [] });
  });
  const sink = await Sink.start();
  for (const request of ["plain", "async"]) await sink.call(request);
  await settle();
  expect(made).toBeGreaterThanOrEqual(2);
  expect([...open]).toEqual([]);
  expect(await isReleased((thing) => store.run(thing, () => sink.cast("plain")))).toBe(true);
});

test.each([1, 16])("a quiet feed with a window of %i lets go of its last item", async (window) => {
  const sink = await Sink.start();
  const items = [];
  const quiet = never();
  const next = () => (items.length > 0 ? Promise.resolve({ value: items.pop() }) : quiet);
  const use = (thing) => {
    items.push(thing);
    return feed(sink.pid, { [Symbol.asyncIterator]: () => ({ next }) }, { window });
  };
  expect(await isReleased(use)).toBe(true);
});

test("so does one from a stream", async () => {
  const sink = await Sink.start();
  const stream = new PassThrough({ objectMode: true });
  feed(sink.pid, stream);
  expect(await isReleased((thing) => stream.write(thing))).toBe(true);
});

test("a server keeps an answered call's signal only for a listener, and only so many", async () => {
  const sink = await Sink.start();
  const heard = [];
  const listen = (name) => (ctx) => {
    ctx.signal.addEventListener("abort", () => heard.push(name));
    return new WeakRef(ctx.signal);
  };
  expect(await isCollected(await sink.call("run", (ctx) => new WeakRef(ctx.signal)))).toBe(true);
  const oldest = await sink.call("run", listen("oldest"));
  for (let count = 0; count < 2000; count++) await sink.call("run", listen("later"));
  await sink.call("run", listen("latest"));
  expect(await isCollected(oldest)).toBe(true);
  await sink.stop();
  expect(heard.at(-1)).toBe("latest");
  expect(heard.length).toBeGreaterThanOrEqual(1000);
});
