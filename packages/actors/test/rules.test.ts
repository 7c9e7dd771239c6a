import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createServer } from "node:http";
import {
  BeamishError,
  exited,
  inspect,
  isAlive,
  offer,
  type Self,
  send,
  sendAfter,
  sendExit,
  spawn,
  spawnWith,
  TIMEOUT,
  whereis,
} from "beamish";
import { defineServer } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collector, deadPid, failure, freshRuntime, idle, run, settle } from "./support.ts";

const logs = freshRuntime();
const Echo = defineServer({ name: "Echo", init: () => ({}), calls: { echo: (_, value) => value } });

describe("sending", () => {
  test("runs nobody on the caller's stack, and keeps messages and signals in order", async () => {
    const got = [];
    const pid = spawn(collector, got);
    expect(inspect(pid).trapExits).toBe(false);
    await settle();
    await run(function* (self) {
      self.link(pid);
      send(pid, 1);
      self.sendExit(pid, 2);
      send(pid, 3);
      expect(got).toEqual([]);
    });
    await settle();
    expect(got.map((message) => message.reason ?? message)).toEqual([1, 2, 3, "normal"]);
  });

  test("passes a reference, drops mail for the dead, and throws for an unbound name", async () => {
    const [got, message] = [[], {}];
    send(spawn(collector, got), message);
    send(await deadPid(), message);
    expect(got[0]).toBe(message);
    expect(() => send("nobody", 1)).toThrow(failure("noproc", "nobody"));
  });
});

describe("the scheduler", () => {
  const hogs = {
    "generators in ping-pong": function* (self, other) {
      other ??= self.spawnLink(hogs["generators in ping-pong"], self);
      while (true) {
        send(other, 1);
        yield* self.receive();
      }
    },
    "async bodies in ping-pong": async (self, other) => {
      other ??= self.spawnLink(hogs["async bodies in ping-pong"], self);
      while (true) {
        send(other, 1);
        await self.receive();
      }
    },
    "a process that always has mail": (self) => hogs["generators in ping-pong"](self, self),
    "a polling generator": function* (self) {
      while (true) yield* self.receive({ timeout: 0 });
    },
    "an async body that pauses": async (self) => {
      while (true) await self.pause();
    },
    "calls awaited in a tight loop": async (self) => {
      const server = await Echo.start(undefined);
      while (isAlive(self)) await server.call("echo", 1);
    },
  };

  test.each(Object.keys(hogs))("serves processes, timers and sockets beside %s", async (hog) => {
    const server = createServer((_, response) => response.end("served")).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const pid = spawn(hogs[hog]);
    await new Promise((resolve) => setTimeout(resolve, 2));
    expect(await (await fetch(`http://127.0.0.1:${server.address().port}`)).text()).toBe("served");
    await run((self) => self.pause());
    sendExit(pid, "kill");
    expect(await exited(pid)).toBe("killed");
  });

  test("runs under fake timers", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "queueMicrotask", "performance", "Date"] });
    try {
      const result = await run(function* (self) {
        for (let n = 0; n < 100_000; n++) yield* self.pause();
        return yield* self.receive({ timeout: 1 });
      });
      expect(result).toBe(TIMEOUT);
    } finally {
      vi.useRealTimers();
    }
  });

  test("shows no process the store of whoever woke it", async () => {
    const storage = new AsyncLocalStorage();
    onTestFinished(() => storage.disable());
    const seen = [];
    const see = () => seen.push(storage.getStore());
    const pids = storage.run("spawner", () => [
      spawn(function* (self: Self) {
        see();
        yield* self.receive();
        see();
        yield* self.sleep(1);
        see();
      }),
      spawn(async (self: Self) => {
        see();
        await self.receive();
        see();
        await self.sleep(1);
        see();
      }),
    ]);
    await settle();
    await storage.run("sender", async () => {
      for (const pid of pids) send(pid, 1);
      await Promise.all(pids.map(exited));
      expect(storage.getStore()).toBe("sender");
    });
    expect(seen).toEqual(Array(6).fill(undefined));
  });
});

describe("a receive", () => {
  test("by type doesn't rescan a long mailbox", async () => {
    let reads = 0;
    await run(function* (self) {
      for (let n = 0; n < 1000; n++)
        send(self, {
          get type() {
            reads++;
            return "junk";
          },
        });
      for (let n = 0; n < 1000; n++) {
        send(self, { type: "wanted" });
        yield* self.receive("wanted");
      }
    });
    expect(reads).toBeLessThanOrEqual(2000);
  });

  test("shows a waiting predicate each message once", async () => {
    const seen = [];
    const pid = spawn(async (self: Self) => self.receive((n) => seen.push(n) === 3));
    for (const n of [1, 2, 3]) {
      send(pid, n);
      await settle();
    }
    expect([seen, await exited(pid)]).toEqual([[1, 2, 3], "normal"]);
  });

  test("consumes nothing when it times out or loses a race", () =>
    simulate(async () => {
      let got: unknown[];
      await exited(
        spawn(async (self: Self) => {
          const timedOut = await self.receive({ timeout: 1 });
          await Promise.race([self.receive(), self.pause()]);
          send(self, "kept");
          got = [timedOut, await self.receive()];
        }),
      );
      expect(got).toEqual([TIMEOUT, "kept"]);
    }));

  test("never sees a reply", async () => {
    const server = await Echo.start(undefined);
    const got = await run(function* (self) {
      const call = server.call("echo", 1);
      yield* server.call("echo", 2);
      return [yield* self.receive({ timeout: 0 }), yield* call];
    });
    expect(got).toEqual([TIMEOUT, 1]);
  });

  test("whose predicate throws crashes the receiver, not the sender", async () => {
    const picky = () => {
      throw "picky";
    };
    const pids = [
      spawn(function* (self: Self) {
        yield* self.receive(picky);
      }),
      spawn(async (self: Self) => self.receive(picky)),
    ];
    await settle();
    await run(function* () {
      for (const pid of pids) send(pid, 1);
    });
    expect(await Promise.all(pids.map(exited))).toEqual(["picky", "picky"]);
  });
});

describe("an operation", () => {
  test("begins at once, and is logged if it fails unheeded", async () => {
    const pid = spawn(idle);
    offer(pid, 1);
    expect(inspect(pid).mailboxLength).toBe(1);
    offer("nobody", 1);
    await settle();
    expect(logs).toMatchObject([{ err: { code: "noproc" } }]);
  });

  test.each([
    [
      "never waited",
      function* (self) {
        while (true) self.receive();
      },
    ],
    ["never waited", async (self) => void self.receive()],
    [
      "write `yield*`",
      function* (self) {
        yield self.receive();
      },
    ],
    [
      "self.wait(promise)",
      function* () {
        yield Promise.resolve();
      },
    ],
  ])("that is waited for wrongly says: %s", async (advice, body) => {
    expect(await exited(spawn(body))).toEqual(failure("bad_wait", advice));
  });
});

describe("a kill", () => {
  test("runs a generator's finally blocks, which can't wait or revive their caller", async () => {
    const trace = [];
    function* inner(self) {
      try {
        yield* self.receive();
      } finally {
        trace.push("inner");
        yield* self.pause();
        trace.push("waited");
      }
    }
    const pid = spawn(function* (self: Self) {
      try {
        yield* inner(self);
        trace.push("revived");
      } finally {
        trace.push("outer");
      }
    });
    await settle();
    sendExit(pid, "kill");
    await settle();
    expect(trace).toEqual(["inner", "outer"]);
  });

  test.each(["pending", "next"])(
    "aborts an async body's signal and rejects its %s wait, and each later one",
    async (which) => {
      const trace = [];
      let release: () => void;
      const pid = spawn(async (self: Self) => {
        self.signal.addEventListener("abort", () => trace.push("aborted"));
        if (which === "next")
          await new Promise((resolve) => {
            release = resolve;
          });
        await self.receive().catch((error) => trace.push(error.code));
        for (const wait of [self.pause(), self.sleep(0), self.wait(Promise.resolve()), self.receive({ timeout: 0 })]) {
          await wait.catch((error) => trace.push(error.code));
        }
      });
      await settle();
      sendExit(pid, "kill");
      await settle();
      release?.();
      await settle();
      await run((self) => self.sleep(2));
      expect(trace).toEqual(["aborted", ...Array(5).fill("exited")]);
    },
  );
});

describe("an exit", () => {
  test("frees all that the process held before anyone hears of it", async () => {
    await run(function* (self) {
      const pid = spawnWith({ name: "held", link: self }, (child: Self) => void child.monitor(self));
      const timer = sendAfter(60_000, pid, 1);
      self.monitor(pid);
      yield* self.receive("DOWN");
      expect([whereis("held"), timer.cancel()]).toEqual([undefined, false]);
      expect(inspect(self)).toMatchObject({ links: [], monitors: [], monitoredBy: [] });
    });
  });

  test("brings down a chain of a million links, and is logged once", async () => {
    const first = spawn(idle);
    let link = first;
    for (let n = 1; n < 1_000_000; n++) link = spawnWith({ link }, idle);
    sendExit(link, "boom");
    expect([await exited(first), logs.length]).toEqual(["boom", 1]);
  });
});

test("no timer fires early, also beyond 2³¹ ms", async () => {
  await run(function* (self) {
    for (const ms of [2 ** 31, 2 ** 40, Infinity]) sendAfter(ms, self, "early");
    for (const ms of [0.5, 1, 1.5, 3]) {
      const start = performance.now();
      yield* self.sleep(ms);
      expect(yield* self.receive({ timeout: ms })).toBe(TIMEOUT);
      expect(performance.now() - start).toBeGreaterThanOrEqual(2 * ms);
    }
  });
});

describe.each([
  ["reject", 1],
  ["drop-newest", 1],
  ["drop-oldest", 2],
])("a full mailbox set to %s", (overflow, kept) => {
  test("applies its policy to messages, and loses no DOWN or EXIT", async () => {
    const got = [];
    spawnWith({ mailbox: { limit: 1, overflow } }, function* (self: Self) {
      self.trapExits();
      send(self, 1);
      const pid = self.spawnLink(() => {});
      self.monitor(pid);
      yield* exited(pid);
      if (overflow === "reject") expect(() => send(self, 2)).toThrow(failure("overloaded", "limit 1"));
      else send(self, 2);
      yield* collector(self, got);
    });
    await settle();
    expect(got.map((message) => message.type ?? message).sort()).toEqual([kept, "DOWN", "EXIT"]);
  });

  test("rejects the call that it drops", async () => {
    const server = await Echo.start(undefined, { mailbox: { limit: 1, overflow } });
    const results = await Promise.all([1, 2].map((n) => server.call("echo", n).catch((error) => error.code)));
    expect(results).toEqual(kept === 1 ? [1, "overloaded"] : ["overloaded", 2]);
  });
});

test("an error names the process, the option, what was expected and what came", async () => {
  const error = await exited(spawnWith({ name: "napper" }, (self: Self) => self.sleep("5")));
  expect(error).toBeInstanceOf(BeamishError);
  expect(error.message).toMatch(/napper.*ms must be a number of milliseconds.*"5"/);
});
