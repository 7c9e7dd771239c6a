/** Corners in which a process could be stranded or kept, or the scheduler stopped. */

import { runInNewContext } from "node:vm";
import {
  events,
  exited,
  inspect,
  isAlive,
  offer,
  type Self,
  send,
  sendAfter,
  sendEvery,
  sendExit,
  shutdown,
  spawn,
  spawnWith,
} from "beamish";
import { defineServer } from "beamish/otp";
import { simulate } from "beamish/testing";
import { expect, onTestFinished, test } from "vitest";
import { deadPid, failure, freshRuntime, idle, isCollected, run, settle } from "./support.ts";

const logs = freshRuntime();
const Mute = defineServer({
  name: "Mute",
  init: () => ({ all: [] }),
  calls: { ask: (ctx) => ctx.state.all[ctx.state.all.push(ctx.defer()) - 1] },
});

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

const holds = {
  "a link": (self, { other }) => self.link(other),
  "its monitor": (self, { other }) => void self.monitor(other),
  "another's monitor": (self, world) => {
    world.ref = world.other.monitor(self);
  },
  "a timer": (self) => void [sendAfter(60_000, self, 1), sendEvery(60_000, self, 1)],
  "a sleep": (self) => self.sleep(60_000),
  "a timeout": (self) => self.receive({ timeout: 60_000 }),
  "a promise that lives on": (self, { promise }) => self.wait(promise),
  "a wait for an exit": (_, { other }) => exited(other),
  "a wait that it shares": (_, { shared }) => shared,
  "an offer": (_, { other }) => offer(other, 1),
  "a deferred call": (_, { server }) => server.call("ask"),
};

test.each(Object.keys(holds))("a dead process isn't kept by %s", async (what) => {
  const other = spawnWith({ mailbox: { limit: 1 } }, idle);
  send(other, 0);
  const world = { other, promise: new Promise(() => {}), shared: exited(other), server: await Mute.start(undefined) };
  spawn(function* () {
    yield* world.shared;
  });
  const ref = new WeakRef(
    spawnWith({ name: "victim" }, function* (self: Self) {
      yield* holds[what](self, world) ?? self.receive();
    }),
  );
  await settle();
  sendExit(ref.deref(), what === "a link" ? "normal" : "shutdown");
  if (what === "a link") send(ref.deref(), "return");
  await settle();
  // A DOWN holds the pid for as long as it is unread.
  if (what === "another's monitor") (other as Self).demonitor(world.ref, { flush: true });
  expect(await isCollected(ref)).toBe(true);
  expect(world.promise).toBeInstanceOf(Promise);
});

test("a process isn't left holding the waits of those that died waiting for its exit", async () => {
  const other = spawn(idle);
  let ref: WeakRef<object>;
  const waiter = spawn(function* () {
    const op = exited(other);
    ref = new WeakRef(op);
    yield* op;
  });
  await settle();
  sendExit(waiter, "shutdown");
  expect(await isCollected(ref)).toBe(true);
});

test("a wait for an exit still serves others after its first waiter has died", async () => {
  const other = spawn(idle);
  const ops = [exited(other), exited(other)];
  const waiters = ops.map((op) =>
    spawn(function* () {
      yield* op;
    }),
  );
  await settle();
  for (const waiter of waiters) sendExit(waiter, "shutdown");
  await settle();
  sendExit(other, "shutdown");
  await settle();
  expect(await ops[0]).toBe("shutdown");
  expect(await run(() => ops[1])).toBe("shutdown");
});

test("a flush hides no message from a waiting predicate", () =>
  simulate(async (sim) => {
    const dead = await deadPid();
    let got: unknown;
    spawn(async (self: Self) => {
      const wanted = self.receive((message) => message === "wanted", { timeout: 200 }).then((message) => message);
      await self.pause();
      send(self, "wanted");
      self.demonitor(self.monitor(dead), { flush: true });
      got = [await wanted, inspect(self).mailboxLength];
    });
    await sim.settle();
    expect(got).toEqual(["wanted", 0]);
  }));

test.each(["receive", "pause", "sleep", "wait"])(
  "`yield*` on another's self.%s harms only who does it",
  async (method) => {
    const argument = { sleep: 60_000, wait: new Promise(() => {}) }[method];
    for (const busy of [false, true]) {
      const owner = spawn(function* (self: Self) {
        if (busy) yield* self.wait(settle().then(settle).then(settle));
        yield* self.receive();
      });
      await expect(run(() => owner[method](argument))).rejects.toEqual(failure("bad_wait", String(owner)));
      send(owner, "stop");
      expect(await exited(owner)).toBe("normal");
    }
  },
);

test("a shutdown that is itself killed kills nobody later", () =>
  simulate(async () => {
    const trapper = spawn(function* (self: Self) {
      self.trapExits();
      sendExit((yield* self.receive("EXIT")).pid, "kill");
      yield* idle(self);
    });
    await shutdown({ timeout: 50 });
    await run((self) => self.sleep(60));
    expect(isAlive(trapper)).toBe(true);
  }));

test("a frozen error, or one from another realm, is logged with its stack", async () => {
  for (const error of [Object.freeze(new Error("odd")), runInNewContext("new Error('odd')")]) {
    await exited(spawn((self: Self) => self.exit(error)));
    expect(logs.pop()?.err).toMatchObject({ message: "odd", stack: error.stack });
  }
});

test("a dead-letter listener that makes a dead letter doesn't recurse", async () => {
  const dead = await deadPid();
  let calls = 0;
  events.on("deadLetter", (event) => {
    calls++;
    send(dead, event);
  });
  onTestFinished(() => void events.removeAllListeners());
  send(dead, 1);
  send(dead, 2);
  expect([calls, logs]).toEqual([2, []]);
});

test("a value that can't be looked at stops no scheduler, as a message or as a reason", async () => {
  const pid = spawn(idle);
  send(pid, revoked());
  sendExit(pid, "shutdown");
  await exited(pid);
  send(pid, revoked());
  const thrower = spawn(function* () {
    throw revoked();
  });
  await settle();
  expect([isAlive(thrower), logs.length]).toEqual([false, 1]);
  expect(await run((self) => self.pause())).toBeUndefined();
});

test.each([
  ["exits", (self) => self.exit("shutdown")],
  ["is stopped", (self) => void spawn(() => sendExit(self, "shutdown"))],
])("what a finally block throws as a generator %s is logged, and the reason stays", async (_, end) => {
  const cleanUp = () => {
    throw new Error("in cleanup");
  };
  const pid = spawn(function* (self: Self) {
    try {
      end(self);
      yield* idle(self);
    } finally {
      cleanUp();
    }
  });
  expect(await exited(pid)).toBe("shutdown");
  expect(logs).toMatchObject([{ err: { message: "in cleanup" } }]);
});

test("a matcher that walks into a pid disturbs nothing", async () => {
  function* waiter(self: Self) {
    yield* self.receive();
  }
  const [pid, other] = [spawn(waiter), spawn(waiter)];
  await settle();
  expect({ pid }).toMatchObject({ pid });
  expect({ pid }).not.toMatchObject({ pid: other });
  send(pid, "go");
  expect(await exited(pid)).toBe("normal");
});

test("shutdown cancels a timer for a name", async () => {
  const timer = sendEvery(60_000, "nobody", "tick");
  await shutdown();
  expect(timer.cancel()).toBe(false);
});

test("an awaited receive that is replaced at once consumes nothing, even with mail waiting", async () => {
  const seen = [];
  const pid = spawn(async (self) => {
    const first = self.receive().catch((error) => error.code);
    const second = self.receive();
    seen.push(await second, await first);
  });
  send(pid, 1);
  send(pid, 2);
  await exited(pid);
  expect(seen).toEqual([1, "bad_wait"]);
});
