/**
 * Every kind of wait, crossed with every way of ending it, in both kinds of body. A seed picks the schedule, and the
 * moments at which the wait is answered and ended, which often tie. Whichever comes first, the wait settles once, no
 * message is lost, and nothing is kept.
 */

import { events, exited, offer, type Self, send, sendExit, spawn, spawnWith, TIMEOUT } from "beamish";
import { DynamicSupervisor, Pool, Registry, reply, Task } from "beamish/otp";
import { simulate } from "beamish/testing";
import { expect, test } from "vitest";
import { settle } from "../../../test/support/index.ts";
import { hookCount, KINDS, listenerCount, outcome, Server, STYLES, simulated, timerCount } from "./subjects.ts";

const RUNS = Number(process.env.WAIT_RUNS ?? 8);
const MAIL = { type: "mail" };
const Draining = KINDS.server({ drain: 100, info: (ctx, message) => void ctx.state.push(message) });

/**
 * Each sets up a wait that is answered at `at`. `begin` makes it, `peer` is the process that it waits on, and `check`
 * is given the outcome, which is undefined if a kill left none, and the messages that the waiter didn't take.
 * An `own` wait is one on `self`, and a `plain` one takes no options.
 */
const WAITS = {
  receive: receiving((self, options) => self.receive(options)),
  "selective receive": receiving((self, options) => self.receive("mail", options)),
  "receive with a predicate": receiving((self, options) => self.receive((message) => message === MAIL, options)),
  race: receiving((self, options) => self.race([self.receive(options), new Promise(() => {})])),
  "wrapped receive": receiving((self, options) => self.wait(self.receive(options))),
  "receive from a function": receiving((self, options) => self.wait((signal) => self.receive({ signal, ...options }))),
  sleep: (_sim, at) => ({ own: true, plain: true, begin: (self) => self.sleep(at) }),
  pause: () => ({ own: true, plain: true, begin: (self) => self.pause() }),
  promise: (sim, at) => ({ own: true, plain: true, begin: (self) => self.wait(sim.sleep(at).then(() => {})) }),

  call: calling((sim, at) => () => sim.sleep(at)),
  "deferred call": calling((sim, at) => (ctx) => {
    const from = ctx.defer();
    void sim.sleep(at).then(() => reply(from, undefined));
  }),

  offer(_sim, at) {
    const got = [];
    const peer = spawnWith({ mailbox: { limit: 1 } }, function* (self: Self) {
      yield* self.sleep(at);
      while (true) got.push(yield* self.receive());
    });
    send(peer, "first");
    function check(result) {
      const delivered = result === undefined ? got.length > 1 : "value" in result;
      expect(got).toEqual(delivered ? ["first", MAIL] : ["first"]);
    }
    return { peer, check, begin: (_self, options) => offer(peer, MAIL, options) };
  },

  start(sim, at) {
    const init = () => sim.sleep(at);
    const check = (result) => result && expect(Server.at("started").pid !== undefined).toBe("value" in result);
    return { check, begin: (_self, options) => Server.start(init, { name: "started", ...options }) };
  },

  async stop(sim, at) {
    const server = await KINDS.server({ terminate: () => sim.sleep(at) }).start();
    return { begin: (_self, options) => server.stop("normal", options) };
  },

  async result(_sim, at) {
    const task = await Task.start((self) => self.sleep(at));
    return { check: () => task.result(), begin: (_self, options) => task.result(options) };
  },

  async "pool's run"(_sim, at) {
    const pool = await Pool.start({ size: 1, worker: Server.child() });
    // The worker is back, however the run ended.
    const check = () => pool.run(() => {}, { timeout: 0.5 });
    const begin = (_self, options) => pool.run((_worker, self) => self.sleep(at), options);
    return { peer: pool.pid, endsWithCaller: true, check, begin };
  },

  expectMessage(sim, at) {
    const probe = sim.probe();
    void sim.sleep(at).then(() => send(probe.pid, MAIL));
    const check = (result) => result && ("value" in result ? probe.expectNothing(0) : probe.expectMessage(MAIL));
    return { timedOut: "expectation_failed", check, begin: (_self, options) => probe.expectMessage(MAIL, options) };
  },

  exited(_sim, at) {
    const peer = spawn((self: Self) => self.sleep(at));
    return { plain: true, begin: () => exited(peer) };
  },
};

function receiving(receive) {
  return (sim, at) => ({
    own: true,
    begin(self, options) {
      void sim.sleep(at).then(() => send(self, MAIL));
      return receive(self, options);
    },
    check(result, untaken) {
      // A kill may fall between the taking of a message and the resuming of the generator, as between any two lines.
      if (result === undefined) expect(untaken.length).toBeLessThanOrEqual(1);
      else expect(result.value === MAIL ? [MAIL, ...untaken] : untaken).toEqual([MAIL]);
    },
  });
}

function calling(handler) {
  return async (sim, at) => {
    const server = await Server.start();
    let handled = 0;
    const work = (ctx) => ++handled && handler(sim, at)(ctx);
    const check = (result) => expect(result && "value" in result ? [1] : [0, 1]).toContain(handled);
    return { peer: server.pid, check, begin: (_self, options) => server.call("run", work, options) };
  };
}

/** Each ends a wait at `at`: by its `options`, by a `rival` in a race, or by what it does to the waiting server. */
const ENDS = {
  signal: { code: "cancelled", options: ({ signal }) => ({ signal }), act: ({ controller }) => controller.abort() },
  timeout: { code: "timeout", options: ({ at, signal }) => ({ timeout: at, signal }) },
  "lost race": { code: "lost", rival: ({ sim, at }) => sim.sleep(at).then(() => Promise.reject({ code: "lost" })) },
  kill: { code: "exited", act: ({ server }) => sendExit(server.pid, "kill") },
  "kill, with self.signal": {
    code: "exited",
    options: ({ self }) => ({ signal: self.signal }),
    act: ({ server }) => sendExit(server.pid, "kill"),
  },
  stop: { act: ({ server }) => outcome(server.stop()) },
  drain: { owes: true, act: ({ server }) => outcome(server.stop()) },
};

async function play(sim, makeWait, end, style) {
  const [answerAt, at] = [0, 0].map(() => Math.floor(sim.random() * 3));
  const wait = await makeWait(sim, answerAt);
  const untaken = [];
  const server = await Draining.start(() => untaken);
  const controller = new AbortController();
  const scene = { sim, at, server, controller, self: server.pid, signal: controller.signal };
  const options = (end.options ?? (({ signal }) => ({ signal, timeout: 5000 })))(scene);
  const [results, refs] = [[], []];
  const begun = sim.probe();
  const countHooks = () => [server.pid, wait.peer].map((pid) => (pid === undefined ? 0 : hookCount(pid)));
  const hooksBefore = countHooks();
  let finallies = 0;

  function* script(self) {
    try {
      send(begun.pid, "begun");
      const op = wait.begin(self, options);
      // A process keeps its one receive, to use it again.
      if (op !== self.spareReceive) refs.push(new WeakRef(op));
      // A wait without options gets them from a receive that it races.
      const rival = end.rival?.(scene) ?? (wait.plain && end.options ? self.receive("never", options) : undefined);
      results.push({ value: yield rival === undefined ? op : self.race([op, rival]) });
    } catch (error) {
      results.push({ code: error.code });
    } finally {
      finallies++;
    }
  }

  const onDeadLetter = ({ to, message }) => to === server.pid && message === MAIL && untaken.push(message);
  events.on("deadLetter", onDeadLetter);
  try {
    const run = (ctx) => STYLES[style](script(ctx.self));
    const owe = (ctx) => {
      const from = ctx.defer();
      void sim.sleep(20).then(() => reply(from, "owed"));
    };
    const owed = end.owes && outcome(server.call("run", owe));
    if (!end.owes) server.cast("run", run);
    else {
      // The wait begins while the server drains.
      await sim.settle();
      end.act(scene);
      await sim.settle();
      server.cast("run", run);
    }
    await begun.expectMessage("begun");
    await sim.sleep(at);
    if (!end.owes) end.act?.(scene);
    await sim.sleep(50);
    if (end.owes) expect(await owed).toBe("owed");
  } finally {
    events.off("deadLetter", onDeadLetter);
  }

  // It settles once: with its answer if that came first, and otherwise in the way in which it was ended.
  const [result] = results;
  const isKill = end.code === "exited";
  expect(finallies).toBe(1);
  expect(style === "generator" && isKill ? [0, 1] : [1]).toContain(results.length);
  // A kill doesn't reach an async function's wait on another process, except through `self.signal`.
  const isReached = !isKill || style === "generator" || wait.own || wait.endsWithCaller || end.options !== undefined;
  const code = isKill && !wait.own && !wait.plain ? "cancelled" : (end.code === "timeout" && wait.timedOut) || end.code;
  const ending = result === undefined ? code : result.value === TIMEOUT ? "timeout" : result.code;
  const takesTime = makeWait !== WAITS.pause;
  if (answerAt < at || !isReached) expect(ending).toBe(undefined);
  else if (answerAt > at && takesTime) expect(ending).toBe(code);
  else expect([undefined, code]).toContain(ending);

  await wait.check?.(result, untaken);

  const hooks = countHooks().map((count, index) => Math.max(0, count - hooksBefore[index]));
  expect([timerCount(server.pid), listenerCount(controller.signal), ...hooks]).toEqual([0, 0, 0, 0]);
  expect(sim.logs.map(({ msg }) => msg).filter((msg) => !msg.endsWith('exited with "killed"'))).toEqual([]);
  return { refs, survivors: [server, wait.peer, controller] };
}

const CASES = Object.keys(WAITS).flatMap((wait) => Object.keys(STYLES).map((style) => [wait, style]));

test.each(CASES)("%s (%s) settles once, loses no message and keeps nothing, however it ends", async (wait, style) => {
  const runs = [];
  for (const [name, end] of Object.entries(ENDS)) {
    for (let seed = 0; seed < RUNS; seed++) {
      const scenario = (sim) => play(sim, WAITS[wait], end, style);
      await simulate(scenario, { seed, allowCrashes: true }).then(
        (run) => runs.push({ name, seed, ...run }),
        (cause) => Promise.reject(new Error(`Ended by ${name}, with seed ${seed}: ${cause.message}`, { cause })),
      );
    }
  }
  // The optimizing compiler holds on to the closure that it is working on, from a thread of its own, for a moment.
  const kept = async () => {
    await settle();
    globalThis.gc();
    await settle();
    return runs.filter(({ refs }) => refs.some((ref) => ref.deref())).map(({ name, seed }) => `${name}, seed ${seed}`);
  };
  await expect.poll(kept, { timeout: 10_000 }).toEqual([]);
});

simulated("the timeout of a receive with a signal runs before anything waits for it", async (sim) => {
  for (const at of [2, 20]) {
    const task = await Task.start(async (self) => {
      const receive = self.receive({ signal: self.signal, timeout: 5 });
      void sim.sleep(at).then(() => send(self, MAIL));
      await sim.sleep(40);
      return [await receive, await self.receive({ timeout: 0 })];
    });
    expect(await task.result()).toEqual(at < 5 ? [MAIL, TIMEOUT] : [TIMEOUT, MAIL]);
  }
});

simulated("two receives at once are refused as that", async () => {
  const pid = spawn((self: Self) => Promise.all([self.receive("a"), self.receive("b")]));
  expect(await exited(pid)).toMatchObject({ code: "bad_wait", message: expect.stringContaining("one at a time") });
});

simulated("a wait for a child's start that times out says that the child is starting", async (sim) => {
  const [supervisor, registry] = [await DynamicSupervisor.start(), await Registry.start("keys")];
  const slow = Server.child(() => sim.sleep(100));
  const options = { timeout: 5 };
  await expect(supervisor.startChild(slow, options)).rejects.toThrow("the child is still starting");
  await expect(registry.getOrStart("key", slow, undefined, options)).rejects.toThrow("the child is still starting");
});
