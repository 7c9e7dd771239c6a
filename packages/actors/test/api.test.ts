import { inspect as show } from "node:util";
import {
  configure,
  events,
  exited,
  inspect,
  isAlive,
  name,
  offer,
  processes,
  register,
  registered,
  type Self,
  send,
  sendAfter,
  sendEvery,
  sendExit,
  shutdown,
  spawn,
  spawnWith,
  TIMEOUT,
  unregister,
  whereis,
} from "beamish";
import { simulate } from "beamish/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { collector, deadPid, failure, freshRuntime, idle, record, run, settle } from "./support.ts";

const logs = freshRuntime();

describe("anywhere", () => {
  test("spawn passes arguments, and self is the pid", async () => {
    let seen: unknown[];
    const pid = spawn(
      (...args) => {
        seen = args;
      },
      1,
      "two",
    );
    await exited(pid);
    expect(seen[0]).toBe(pid);
    expect(seen.slice(1)).toEqual([1, "two"]);
    expect(String(pid)).toMatch(/^<0\.\d+>$/);
    expect([show(pid), JSON.stringify(pid)]).toEqual([`${pid}`, `"${pid}"`]);
  });

  test("spawnWith sets the link, name and label before the body begins", () => {
    const link = spawn(idle);
    const pid = spawnWith({ link, name: "a", label: "first" }, idle);
    expect(inspect(pid)).toMatchObject({ status: "runnable", name: "a", label: "first" });
    expect(inspect(pid).links).toEqual([link]);
    expect(() => spawnWith({ link, name: "a" }, idle)).toThrow(failure("name_taken", `${pid}`));
    expect([processes(), inspect(link).links]).toEqual([[link, pid], [pid]]);
  });

  test("offers wait for room, in order", async () => {
    const got = [];
    const pid = spawnWith({ mailbox: { limit: 1 } }, collector, got);
    await Promise.all([1, 2, 3, 4].map((n) => offer(pid, n)));
    await settle();
    expect(got).toEqual([1, 2, 3, 4]);
  });

  test("an offer fails when time runs out, when the process exits, and when there is none", () =>
    simulate(async (sim) => {
      const pid = spawnWith({ mailbox: { limit: 1 } }, idle);
      send(pid, 1);
      await expect(offer(pid, 2, { timeout: 1 })).rejects.toEqual(failure("timeout"));
      expect(sim.now()).toBe(1);
      const pending = offer(pid, 3);
      sendExit(pid, "shutdown");
      await expect(pending).rejects.toMatchObject({ code: "exited", cause: "shutdown" });
      for (const to of [pid, "nobody"]) await expect(offer(to, 4)).rejects.toEqual(failure("noproc"));
    }));

  test("sendAfter sends once unless cancelled, and looks a name up when it fires", () =>
    simulate(async (sim) => {
      const got = await run(function* (self) {
        const [cancelled, kept] = [sendAfter(1, self, "no"), sendAfter(2, "late", "yes")];
        register("late", self);
        return [cancelled.cancel(), cancelled.cancel(), yield* self.receive(), kept.cancel()];
      });
      expect([got, sim.now()]).toEqual([[true, false, "yes", false], 2]);
    }));

  test("sendEvery repeats until it is cancelled", () =>
    simulate(async (sim) => {
      const after = await run(function* (self) {
        const timer = sendEvery(1, self, "tick");
        for (let n = 1; n <= 3; n++) expect([yield* self.receive(), sim.now()]).toEqual(["tick", n]);
        timer.cancel();
        return yield* self.receive({ timeout: 5 });
      });
      expect(after).toBe(TIMEOUT);
    }));

  test("sendExit ignores normal, and exited gives the reason long afterwards", async () => {
    const pid = spawn(idle);
    sendExit(pid, "normal");
    await settle();
    expect(isAlive(pid)).toBe(true);
    sendExit(pid, { shutdown: 1 });
    await settle();
    expect([isAlive(pid), await exited(pid)]).toEqual([false, { shutdown: 1 }]);
  });

  test.each(["plain", "__proto__", "toString"])("the name %s is bound, found, listed and freed", async (text) => {
    const [pid, key] = [spawn(idle), name(text)];
    expect(whereis(key)).toBeUndefined();
    register(key, pid);
    expect([whereis(text), registered()]).toEqual([pid, [text]]);
    expect(() => register("second", pid)).toThrow(failure("name_taken"));
    unregister(key);
    expect(() => unregister(key)).toThrow(failure("noproc"));
    const dead = await deadPid();
    expect(() => register(key, dead)).toThrow(failure("noproc"));
  });

  test("events tell of spawns, exits, crashes, overflows and dead letters", async () => {
    const seen = ["spawn", "exit", "crash", "overflow", "deadLetter"].map(record);
    const pid = spawnWith({ mailbox: { limit: 1, overflow: "drop-newest" } }, idle);
    send(pid, 1);
    send(pid, 2);
    sendExit(pid, "boom");
    await settle();
    send(pid, 3);
    expect(seen).toEqual([
      [{ pid }],
      [{ pid, reason: "boom" }],
      [{ pid, reason: "boom" }],
      [{ pid, message: 2, overflow: "drop-newest" }],
      [
        { to: pid, message: 2, reason: "overloaded" },
        { to: pid, message: 1, reason: "exited" },
        { to: pid, message: 3, reason: "noproc" },
      ],
    ]);
  });

  test("a listener that throws is logged, and harms no process", async () => {
    events.once("spawn", () => {
      throw new Error("listener");
    });
    expect(await exited(spawn(() => {}))).toBe("normal");
    expect(logs).toMatchObject([{ err: { message: "listener" } }]);
  });

  test("a spawn beyond maxProcesses is refused", () => {
    configure({ maxProcesses: 1 });
    onTestFinished(() => configure({ maxProcesses: 4_000_000 }));
    spawn(idle);
    expect(() => spawn(idle)).toThrow(failure("system_limit", "maxProcesses"));
  });

  test("inspect tells what a process waits for and who watches it", async () => {
    const target = spawn(function* (self: Self) {
      yield* self.receive(["a", "b"]);
    });
    const sleeper = spawn(async (self: Self) => {
      self.monitor(target);
      await self.sleep(60_000);
    });
    send(target, "other");
    await settle();
    expect(inspect(target)).toMatchObject({
      status: "waiting",
      waitingOn: { kind: "receive", types: ["a", "b"] },
      mailboxLength: 1,
    });
    expect(inspect(sleeper)).toMatchObject({ waitingOn: { kind: "sleep" } });
    expect([inspect(target).monitoredBy, inspect(sleeper).monitors]).toEqual([[sleeper], [target]]);
    expect(
      await run(function* (self) {
        return inspect(self).status;
      }),
    ).toBe("running");
    expect(inspect(await deadPid())).toMatchObject({ status: "exited", reason: "normal" });
  });

  test("shutdown asks first, and kills what is left at its timeout", () =>
    simulate(async (sim) => {
      const got = [];
      const [willing, stubborn] = [spawn(idle), spawn(collector, got)];
      await sim.settle();
      await shutdown({ timeout: 50 });
      expect([await exited(willing), await exited(stubborn), processes()]).toEqual(["shutdown", "killed", []]);
      expect(sim.now()).toBe(50);
      expect(got).toMatchObject([{ type: "EXIT", reason: "shutdown" }]);
    }));
});

describe("on self", () => {
  test("receive selects by type, list and predicate, also from a helper", async () => {
    function* helper(self) {
      return yield* self.receive("c");
    }
    const got = await run(function* (self) {
      for (const type of "abcde") send(self, { type });
      return [
        yield* helper(self),
        yield* self.receive(["e", "b"]),
        yield* self.receive(({ type }) => type > "d"),
        yield* self.receive(),
      ];
    });
    expect(got.map(({ type }) => type).join("")).toBe("cbea");
  });

  test("pause lets the others run", async () => {
    const trace = [];
    function* taker(self, id) {
      for (const _ of "12") {
        trace.push(id);
        yield* self.pause();
      }
    }
    await Promise.all([exited(spawn(taker, "a")), exited(spawn(taker, "b"))]);
    expect(trace.join("")).toBe("abab");
  });

  test("wait gives a promise's value or error, and hands a function the signal", async () => {
    expect(await run((self) => self.wait(Promise.resolve(1)))).toBe(1);
    await expect(run((self) => self.wait(Promise.reject("no")))).rejects.toBe("no");
    const signal = await run((self) => self.wait(async (signal) => signal));
    expect(signal.reason).toEqual(failure("exited"));
  });

  test("spawnLink's exit arrives as a message while trapping, and not after unlink", async () => {
    await run(function* (self) {
      self.trapExits();
      self.unlink(self.spawnLink(() => {}));
      const pid = self.spawnLink((child: Self) => child.exit("bye"));
      expect(yield* self.receive()).toEqual({ type: "EXIT", pid, reason: "bye" });
      self.trapExits(false);
      expect(inspect(self)).toMatchObject({ trapExits: false, mailboxLength: 0 });
    });
  });

  test("a monitor sends one DOWN, which only a flush takes back", async () => {
    await run(function* (self) {
      const { pid, ref } = self.spawnMonitor(() => {});
      const flushed = self.monitor(pid);
      self.demonitor(self.monitor(pid));
      yield* exited(pid);
      self.demonitor(flushed, { flush: true });
      self.demonitor(ref);
      self.monitor("nobody");
      const down = yield* self.receive();
      expect(down.ref).toBe(ref);
      expect(down).toEqual({ type: "DOWN", ref, pid, reason: "normal" });
      expect(yield* self.receive()).toMatchObject({ reason: "noproc" });
    });
  });

  test("no catch undoes an exit", async () => {
    const pid = spawn(function* (self: Self) {
      try {
        self.exit("bye");
      } catch {}
      yield* self.pause();
      logs.length = 0;
    });
    expect([await exited(pid), logs.length]).toEqual(["bye", 1]);
  });

  test("become keeps the pid and mailbox, between kinds of body, and grows no stack", async () => {
    let got: unknown;
    function* even(self, n) {
      if (n > 0) return self.become(odd, n - 1);
      got = yield* self.receive();
    }
    const odd = async (self, n) => self.become(even, n - 1);
    const pid = spawn(even, 50_000);
    send(pid, "kept");
    expect([await exited(pid), got]).toEqual(["normal", "kept"]);
  });

  test("for await receives in turn, and log names the process", async () => {
    const pid = spawnWith({ name: "reader" }, async (self: Self) => {
      for await (const message of self) {
        if (message === "stop") break;
        self.log.info(message);
      }
    });
    for (const message of ["a", "b", "stop"]) send(pid, message);
    await exited(pid);
    expect(logs).toMatchObject([{ msg: "a", process: `${pid}`, processName: "reader" }, { msg: "b" }]);
  });
});

describe("the log", () => {
  test("has a crash once, where it began, with the user's frames", async () => {
    function* culprit(self) {
      yield* self.pause();
      throw new Error("boom");
    }
    const link = spawn(idle);
    const pid = spawnWith({ link, label: "job" }, culprit);
    await exited(link);
    expect(logs).toMatchObject([
      { level: 50, process: `${pid}`, label: "job", err: { stack: expect.stringContaining("culprit") } },
    ]);
  });

  test("has the place of an exit whose reason has no stack, and escapes its text", async () => {
    await exited(
      spawn(function quitter(self: Self) {
        self.exit("%s\n\u001b[2J");
      }),
    );
    expect(logs).toMatchObject([
      { stack: expect.stringContaining("quitter"), msg: expect.stringContaining("%s\\n\\u001b[2J") },
    ]);
  });

  test("has nothing of an orderly exit", async () => {
    for (const reason of ["normal", "shutdown", { shutdown: 1 }])
      await exited(spawn((self: Self) => self.exit(reason)));
    expect(logs).toEqual([]);
  });

  test.each([undefined, null, 0, ""])("counts a throw of %j as a crash", async (value) => {
    for (const body of [
      function* () {
        throw value;
      },
      () => Promise.reject(value),
    ]) {
      const link = spawn(idle);
      spawnWith({ link }, body);
      expect(await exited(link)).toBe(value);
    }
    expect(logs).toHaveLength(2);
  });
});
