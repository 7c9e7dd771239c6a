/** Whatever value a callback hands the runtime, and however, the scheduler goes on and nobody is left waiting. */

import { configure, events, exited, send, sendAfter, sendExit, shutdown, spawn, spawnWith, trace } from "beamish";
import {
  DynamicSupervisor,
  defineMachine,
  defineServer,
  feed,
  Registry,
  reply,
  Supervisor,
  sys,
  Task,
  upgrade,
} from "beamish/otp";
import { simulate } from "beamish/testing";
import fc from "fast-check";
import { pino } from "pino";
import { expect, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { ODD_VALUES } from "../../../test/support/odd-values.ts";
import { boom } from "./workers.ts";

const logs = freshRuntime();
// The last resort when a logger throws, as one does here.
vi.spyOn(process, "emitWarning").mockImplementation(() => {});
const NO_LIMIT = { timeout: Infinity };

/** What a callback does with the value. `self` and `ctx` are there if the callback has them. */
const ACTS = {
  throws(value) {
    throw value;
  },
  returns: (value) => value,
  exits: (value, self) => self?.exit(value),
  signals: (value, self) => self && sendExit(self, value),
  sends: (value, self) => self && send(self, value),
  stops: (value, _self, ctx) => ctx?.stop?.(value),
  fails: (value, _self, ctx) => ctx?.fail?.(value),
  replies: (value, _self, ctx) => ctx?.defer && reply(ctx.defer(), value),
};

const STYLES = {
  plain: (act) => act,
  async:
    (act) =>
    async (...args) => {
      await undefined;
      return act(...args);
    },
  generator: (act) =>
    function* (self, ctx) {
      if (self !== undefined) yield* self.pause();
      return act(self, ctx);
    },
};

const server = (fields) => defineServer({ name: "Odd", init: () => ({}), calls: { ping() {} }, ...fields });
const machine = (on, fields = {}) =>
  defineMachine({
    name: "Odd",
    init: () => ({ state: "on", data: {} }),
    states: { on },
    anyState: { calls: { ping() {}, later: (ctx) => ctx.postpone() } },
    ...fields,
  });

/** Starts a server or a machine, pokes it, and stops it with calls behind the poke. */
async function use(definition, poke = (_handle): unknown => {}) {
  const handle = await definition.start();
  const call = (request) => handle.call(request, undefined, NO_LIMIT);
  const waits = [call("later"), poke(handle), call("ping")];
  await Promise.allSettled([...waits, call("ping").finally(() => handle.stop())]);
  await exited(handle.pid);
}

async function drain(results) {
  for await (const _ of results);
}

/** A source that gives one item, and has `methods` in place of its own. */
function source(methods) {
  return { [Symbol.asyncIterator]: () => ({ next: () => ({ done: false, value: 1 }), ...methods }) };
}

async function fed(items) {
  const owner = spawn(async (self) => void (await self.receive({ timeout: 10 })));
  feed(owner, items);
  await exited(owner);
}

const crashing = (fields) => server({ calls: { ping: boom }, ...fields });

/**
 * Each puts a callback in one place, and waits for all that depends on it. `run(self, ctx)` acts in the chosen style,
 * `handler(ctx)` does so for a behaviour, and `plain(self)` is for callbacks that can't wait.
 */
const PLACES = {
  body: ({ run }) => exited(spawn((self) => run(self))),
  "linked body": ({ run }) =>
    exited(
      spawn(async (self) => {
        self.monitor(self.spawnLink((child) => run(child)));
        await self.receive("DOWN");
      }),
    ),
  "finally block": ({ plain }) =>
    exited(
      spawn(function* (self) {
        try {
          sendExit(self, "kill");
          yield* self.sleep(1);
        } finally {
          plain(self);
        }
      }),
    ),
  predicate: ({ plain }) =>
    exited(
      spawn(async (self) => {
        send(self, "anything");
        let asked = 0;
        await self.receive(() => asked++ === 0 && plain(self), { timeout: 1 });
      }),
    ),
  "self.wait": ({ run }) => exited(spawn(async (self) => void (await self.wait(() => run())))),
  mailbox({ value }) {
    const pid = spawnWith({ mailbox: { limit: 2, overflow: "drop-oldest" } }, function* (self) {
      yield* self.receive("none", { timeout: 2 });
      self.demonitor(self.monitor(self), { flush: true });
      yield* self.receive();
      send(self, value);
    });
    for (let n = 0; n < 3; n++) send(pid, value);
    sendAfter(1, pid, value);
    return exited(pid);
  },

  "server init": ({ handler }) => use(server({ init: (_arg, ctx) => handler(ctx) })),
  "server call": ({ handler }) => use(server({ calls: { ping: handler } })),
  "server cast": ({ handler, value }) => use(server({ casts: { go: handler } }), (it) => it.cast("go", value)),
  "server info": ({ handler, value }) => {
    let heard = 0;
    return use(server({ info: (ctx) => heard++ === 0 && handler(ctx) }), (it) => send(it.pid, value));
  },
  "server without handlers": ({ value }) =>
    use(server({}), (it) => {
      send(it.pid, value);
      it.cast("unknown", value);
      return it.call("unknown", value);
    }),
  "server idle": async ({ handler, sim }) => {
    const it = await server({ init: (_arg, ctx) => ctx.setIdleTimeout(1), idle: handler }).start();
    await sim.sleep(2);
    await it.stop();
  },
  "server step": ({ handler }) => use(server({ init: (_arg, ctx) => ctx.continue(handler) })),
  "server terminate": ({ handler }) => use(server({ terminate: handler })),
  "server stop": ({ value }) => use(server({}), (it) => it.stop(value)),
  "server state": ({ value }) => use(crashing({ init: () => ({ value }) }), (it) => it.call("ping", value)),
  "deferred reply": ({ value }) =>
    use(server({ calls: { ping: (ctx) => reply(ctx.defer(), value), later: (ctx) => ctx.fail(value) } })),
  formatState: ({ plain }) => use(crashing({ formatState: () => plain() })),
  migrate({ run }) {
    const Old = server({});
    return use(Old, () => upgrade(Old, server({ version: 2, migrate: () => run() })));
  },
  revert({ run }) {
    const New = server({ version: 2, revert: () => run() });
    return use(New, () => upgrade(New, server({})));
  },
  replaceState: ({ plain }) => use(server({}), (it) => sys.replaceState(it, () => plain(), NO_LIMIT)),

  "machine init": ({ handler }) => use(machine({}, { init: (_arg, ctx) => handler(ctx) })),
  "machine enter": ({ handler }) => use(machine({ enter: handler })),
  "machine call": ({ handler }) => use(machine({ calls: { ping: handler } })),
  "machine cast": ({ handler, value }) => use(machine({ casts: { go: handler } }), (it) => it.cast("go", value)),
  "machine info": ({ handler, value }) => {
    let heard = 0;
    return use(machine({ info: (ctx) => heard++ === 0 && handler(ctx) }), (it) => send(it.pid, value));
  },
  "machine postponing": ({ value }) => use(machine({ info: (ctx) => ctx.postpone() }), (it) => send(it.pid, value)),
  "machine timeout": ({ handler, value }) =>
    use(machine({ enter: (ctx) => ctx.setStateTimeout(0, value), timeout: handler })),
  "machine terminate": ({ handler }) => use(machine({}, { terminate: handler })),
  "machine formatState": ({ plain }) => use(machine({ calls: { ping: boom } }, { formatState: () => plain() })),

  task: async ({ run }) => (await Task.start((self) => run(self))).result(),
  "Task.map work": ({ run }) => drain(Task.map([1, 2, 3], (_item, self) => run(self))),
  "Task.map item": ({ value }) => drain(Task.map([value, value], boom, { settled: true })),
  "Task.map read": ({ plain }) => drain(Task.map(source({ next: () => plain() }), boom)),
  "Task.map close": ({ run }) => drain(Task.map(source({ return: () => run() }), boom)),
  "feed read": ({ plain }) => fed(source({ next: () => plain() })),
  "feed value": ({ value }) => fed([value, value]),
  "feed close": ({ run }) => fed(source({ return: () => run() })),

  async "supervised task"({ run }) {
    const { pid } = await Supervisor.start({ children: [Task.child((self) => run(self))] });
    await exited(pid);
  },
  async "restarted init"({ handler, sim }) {
    let starts = 0;
    const Child = server({ init: (_arg, ctx) => starts++ > 0 && handler(ctx) });
    for (const supervisor of [await Supervisor.start({ children: [] }), await DynamicSupervisor.start()]) {
      starts = 0;
      sendExit((await supervisor.startChild(Child.child())).pid, "kill");
      await sim.settle();
      await Promise.allSettled([supervisor.children(), supervisor.startChild(Child.child(0, { id: "second" }))]);
    }
  },
  async getOrStart({ handler }) {
    const [registry, pool] = [await Registry.start(), await DynamicSupervisor.start()];
    const spec = server({ init: (_arg, ctx) => handler(ctx) }).child();
    await Promise.allSettled([registry.getOrStart(1, spec), registry.getOrStart(2, spec, pool)]);
  },

  listener({ run }) {
    for (const name of ["spawn", "exit", "crash", "deadLetter"] as const) events.once(name, () => run());
    return use(crashing({}));
  },
  "context store's getStore": ({ plain }) => {
    configure({ context: [{ getStore: () => plain(), run: (_value, work) => work() }] });
    return use(server({}));
  },
  "context store's run": ({ plain }) => {
    configure({ context: [{ getStore() {}, run: (_value, work) => [work(), plain()][0] }] });
    return use(server({}));
  },
  logger({ plain }) {
    const write = (line: string): unknown => {
      logs.push(JSON.parse(line));
      return plain();
    };
    configure({ logger: pino({}, { write }) });
    return use(crashing({}));
  },
};

/** Fails as `stuck` if anything is left waiting. */
async function play({ place, odd, act, style, watched = false, seed = 0 }): Promise<void> {
  const value = ODD_VALUES[odd]();
  const plain = (self?, ctx?) => ACTS[act](value, self, ctx);
  const run = STYLES[style](plain);
  const handler = (ctx) => run(ctx.self, ctx);
  logs.length = 0;
  await simulate(
    async (sim) => {
      const recording = watched ? trace() : undefined;
      if (watched) {
        configure({ longMailbox: 1, slowStep: 0 });
        events.on("deadLetter", () => {});
      }
      try {
        await Promise.allSettled([(async () => void (await PLACES[place]({ run, handler, plain, value, sim })))()]);
        expect(await (await Task.start(() => "later")).result()).toBe("later");
        await shutdown();
      } finally {
        recording?.stop();
      }
      expect([...logs, ...sim.logs].filter(({ msg }) => msg?.includes("internal error"))).toEqual([]);
    },
    { seed, allowCrashes: true },
  );
}

const oneOf = (table: object) => fc.constantFrom(...Object.keys(table));

test.each(Object.keys(PLACES))("an odd value in %s leaves nothing waiting, and a later process runs", (place) => {
  const cases = fc.record({
    odd: oneOf(ODD_VALUES),
    act: oneOf(ACTS),
    style: oneOf(STYLES),
    watched: fc.boolean(),
    seed: fc.nat(100),
  });
  const examples = ["throws", "returns"].map((act) => [{ odd: "a revoked proxy", act, style: "plain" }]);
  return fc.assert(
    fc.asyncProperty(cases, (choices) => play({ place, ...choices })),
    { seed: Object.keys(PLACES).indexOf(place), numRuns: Number(process.env.ODD_RUNS ?? 20), examples },
  );
});

test.each(Object.entries(ODD_VALUES))(
  "a task that throws %s is logged once, on the real scheduler",
  async (_, make) => {
    const value = make();
    for (const style of Object.values(STYLES)) {
      logs.length = 0;
      const task = await Task.start(style(() => ACTS.throws(value)));
      const [outcome] = await Promise.allSettled([task.result()]);
      expect(outcome.status).toBe("rejected");
      expect(logs.map(({ msg }) => msg)).toEqual([expect.stringContaining("exited with")]);
      expect(await (await Task.start(() => "later")).result()).toBe("later");
    }
  },
);

test.each([
  ["a server", () => server({ info() {} }).start()],
  ["a machine", () => machine({ info() {} }).start()],
  ["a supervisor", () => Supervisor.start({ children: [] })],
  ["a registry", () => Registry.start()],
])("%s outlives being sent each odd value", (_, start) =>
  simulate(async () => {
    const handle = await start();
    for (const make of Object.values(ODD_VALUES)) send(handle.pid, make());
    await handle.stop();
    expect(await exited(handle.pid)).toBe("normal");
  }),
);

test("a context store that can't be read makes no cast throw, and keeps no child from stopping", () =>
  simulate(async () => {
    const Child = server({ casts: { go() {} } });
    const root = await Supervisor.start({ children: [] });
    const child = await root.startChild(Child.child());
    configure({ context: [{ getStore: boom, run: (_value, work) => work() }] });
    child.cast("go");
    await root.stop();
    expect(await exited(child.pid)).toBe("shutdown");
  }));
