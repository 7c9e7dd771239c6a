import { setTimeout as delay } from "node:timers/promises";
import {
  events,
  exited,
  inspect,
  isAlive,
  type Op,
  processes,
  type Self,
  send,
  sendExit,
  spawn,
  TIMEOUT,
  whereis,
} from "beamish";
import { defineServer, type From, reply } from "beamish/otp";
import { simulate } from "beamish/testing";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";
import { gate } from "./workers.ts";

const logs = freshRuntime();

/** Runs whatever a test hands it, as a call or a cast. */
const Runner = defineServer({
  name: "Runner",
  init: (journal: unknown[] = []) => ({ journal }),
  calls: { run: (ctx, work) => work(ctx), echo: (_ctx, value) => value },
  casts: { run: (ctx, work) => work(ctx), note: (ctx, value) => void ctx.state.journal.push(value) },
  info: (ctx, message) => void ctx.state.journal.push(["info", message]),
  idle: (ctx) => void ctx.state.journal.push("idle"),
  terminate: (ctx, reason) => void ctx.state.journal.push(["terminate", reason]),
});

const forever = (ctx) => ctx.self.sleep(Infinity);
const idler = function* (self: Self) {
  yield* self.sleep(Infinity);
};
const failureOf = (op: Op<unknown>) =>
  op.then(
    () => expect.unreachable(),
    (error) => error,
  );

describe.each([
  ["plain", (work) => work],
  [
    "async",
    (work) => async (a, b) => {
      await null;
      return work(a, b);
    },
  ],
  [
    "generator",
    (work) =>
      function* (a, b) {
        yield* (a.self ?? b.self).pause();
        return work(a, b);
      },
  ],
])("with %s callbacks", (_style, styled) => {
  const Counter = defineServer({
    name: "Counter",
    init: styled((journal) => ({ journal, count: 0 })),
    calls: {
      add: styled((ctx, by) => (ctx.state.count += by)),
      refuse: styled((ctx, error) => ctx.fail(error)),
      crash: styled((_ctx, error) => {
        throw error;
      }),
      later: styled((ctx) => (ctx.state.from = ctx.defer())),
      quit: styled((ctx, reason) => {
        ctx.stop(reason);
        return "bye";
      }),
      exit: styled((ctx, reason) => ctx.self.exit(reason)),
    },
    casts: {
      replace: styled((ctx, count) => {
        ctx.state = { ...ctx.state, count };
      }),
      answer: styled((ctx, value) => reply(ctx.state.from, value)),
    },
    info: styled((ctx, by) => (ctx.state.count += by)),
    terminate: styled((ctx, reason) => ctx.state.journal.push(reason)),
  });

  test("calls, casts and plain messages are handled in the order sent", async () => {
    const counter = await Counter.start([]);
    const first = counter.call("add", 1);
    counter.cast("replace", 10);
    send(counter.pid, 5);
    expect(await Promise.all([first, counter.call("add", 2)])).toEqual([1, 17]);
  });

  test("ctx.fail rejects the call with that very error, and the server lives", async () => {
    const counter = await Counter.start([]);
    const error = new Error("no");
    await expect(counter.call("refuse", error)).rejects.toBe(error);
    expect(await counter.call("add", 1)).toBe(1);
  });

  test.each([new Error("boom"), undefined])(
    "throwing %s runs terminate, and fails this call and the queued ones",
    async (error) => {
      const journal = [];
      const counter = await Counter.start(journal);
      const failures = await Promise.all([counter.call("crash", error), counter.call("add", 1)].map(failureOf));
      expect(failures.map(({ code, cause }) => [code, cause])).toEqual([
        ["exited", error],
        ["exited", error],
      ]);
      expect(journal).toEqual([error]);
      expect(await exited(counter.pid)).toBe(error);
      expect(logs).toHaveLength(1);
    },
  );

  test("a deferred call is answered once, while others are served", async () => {
    const counter = await Counter.start([]);
    const later = counter.call("later");
    expect(await counter.call("add", 1)).toBe(1);
    counter.cast("answer", "first");
    counter.cast("answer", "second");
    expect(await later).toBe("first");
  });

  test("ctx.stop replies first, and handles nothing more", async () => {
    const journal = [];
    const counter = await Counter.start(journal);
    const [bye, next] = [counter.call("quit", "shutdown"), failureOf(counter.call("add", 1))];
    expect(await bye).toBe("bye");
    expect(await next).toMatchObject({ code: "exited", cause: "shutdown" });
    expect([journal, logs]).toEqual([["shutdown"], []]);
  });

  test("self.exit in a callback runs terminate with its reason, as in OTP", async () => {
    const journal = [];
    const counter = await Counter.start(journal);
    await expect(counter.call("exit", "enough")).rejects.toMatchObject({ code: "exited", cause: "enough" });
    expect(journal).toEqual(["enough"]);
  });
});

describe("handling", () => {
  test("one message is handled to its end before the next begins", async () => {
    const journal = [];
    const runner = await Runner.start(journal);
    const { open, opened } = gate();
    runner.cast("run", () => opened.then(() => journal.push("slow")));
    runner.cast("note", "quick");
    await settle();
    expect(journal).toEqual([]);
    open();
    await runner.call("echo");
    expect(journal).toEqual(["slow", "quick"]);
  });

  test("continued steps run after the reply, in order, and before the next message", async () => {
    const journal = [];
    const runner = await Runner.start(journal);
    const { open, opened } = gate();
    const answered = runner.call("run", (ctx) => {
      ctx.continue(() => opened.then(() => journal.push(1)));
      ctx.continue(() => journal.push(2));
      return "done";
    });
    runner.cast("note", 3);
    expect(await answered).toBe("done");
    open();
    await runner.call("echo");
    expect(journal).toEqual([1, 2, 3]);
  });

  test("a step continued from init holds up messages, but not start", async () => {
    const { open, opened } = gate();
    const Lazy = defineServer({
      name: "Lazy",
      init(_arg, ctx) {
        const state = { ready: false };
        ctx.continue(() => opened.then(() => (state.ready = true)));
        return state;
      },
      calls: { ready: (ctx) => ctx.state.ready },
    });
    const ready = (await Lazy.start()).call("ready");
    open();
    expect(await ready).toBe(true);
  });

  test("endless continued steps leave room for timers", async () => {
    const runner = await Runner.start();
    runner.cast("run", function again(ctx) {
      ctx.continue(again);
    });
    await delay(5);
    expect(inspect(runner.pid).status).toBe("runnable");
  });

  test("a callback's own receive never sees a call or a cast", async () => {
    const journal = [];
    const runner = await Runner.start(journal);
    const received = runner.call("run", function* (ctx) {
      return yield* ctx.self.receive();
    });
    const awaited = runner.call("run", async (ctx) => await ctx.self.receive());
    runner.cast("note", "cast");
    await settle();
    send(runner.pid, "one");
    await settle();
    send(runner.pid, "two");
    expect(await Promise.all([received, awaited, runner.call("echo", 3)])).toEqual(["one", "two", 3]);
    expect(journal).toEqual(["cast"]);
  });

  test("no catch undoes self.exit", async () => {
    const runner = await Runner.start();
    const swallow = (ctx) => {
      try {
        ctx.self.exit("shutdown");
      } catch {
        return "alive";
      }
    };
    await expect(runner.call("run", swallow)).rejects.toMatchObject({ code: "exited", cause: "shutdown" });
  });

  test.each(["nope", "toString", "__proto__", "constructor"])(
    "the unknown request %s harms nobody",
    async (request) => {
      const runner = await Runner.start();
      await expect(runner.call(request)).rejects.toMatchObject({
        code: "unknown_request",
        message: expect.stringContaining("echo"),
      });
      runner.cast(request);
      expect(await runner.call("echo", 1)).toBe(1);
      expect(logs).toMatchObject([{ level: 40, msg: expect.stringContaining(request) }]);
    },
  );

  test("a message to a server without info is logged and counted as a dead letter", async () => {
    const letters = [];
    events.on("deadLetter", (letter) => letters.push(letter));
    onTestFinished(() => void events.removeAllListeners());
    const deaf = await defineServer({ name: "Deaf", init() {} }).start();
    send(deaf.pid, "hello");
    await settle();
    expect(letters).toEqual([{ to: deaf.pid, message: "hello", reason: "unhandled" }]);
    expect([isAlive(deaf.pid), logs.length]).toEqual([true, 1]);
  });

  test("a slow query deferred to a worker doesn't block the server", async () => {
    const runner = await Runner.start();
    const { open, opened } = gate();
    function* worker(self: Self, from: From<string>) {
      yield* self.wait(opened);
      reply(from, "rows");
    }
    const query = runner.call("run", (ctx) => {
      const from = ctx.defer();
      ctx.self.spawnLink(worker, from);
      return from;
    });
    expect(await runner.call("echo", "quick")).toBe("quick");
    open();
    expect(await query).toBe("rows");
  });

  test("a deferred call can be rejected, and fails if the server exits", async () => {
    const runner = await Runner.start();
    await expect(runner.call("run", (ctx) => reply(ctx.defer(), ctx.fail("refused")))).rejects.toBe("refused");
    const pending = failureOf(runner.call("run", (ctx) => void ctx.defer()));
    await runner.stop();
    expect(await pending).toMatchObject({ code: "exited", cause: "normal" });
  });

  test("the idle callback runs once for each quiet stretch", () =>
    simulate(async (sim) => {
      const journal = [];
      const runner = await Runner.start(journal);
      await runner.call("run", (ctx) => ctx.setIdleTimeout(5));
      const after = (ms) =>
        sim
          .sleep(ms)
          .then(sim.settle)
          .then(() => journal);
      expect(await after(4)).toEqual([]);
      expect(await after(1)).toEqual(["idle"]);
      expect(await after(3_600_000)).toEqual(["idle"]);
      runner.cast("note", "mail");
      expect(await after(4)).toEqual(["idle", "mail"]);
      runner.cast("note", "more");
      expect(await after(4)).toEqual(["idle", "mail", "more"]);
      expect(await after(1)).toEqual(["idle", "mail", "more", "idle"]);
    }));
});

describe("calling", () => {
  test("one generator can have many calls in flight, and collect them in any order", async () => {
    const runner = await Runner.start();
    const replies = [];
    await exited(
      spawn(function* () {
        const calls = Array.from({ length: 1000 }, (_, n) => runner.call("echo", n));
        for (const call of calls.reverse()) replies.push(yield* call);
      }),
    );
    expect(replies).toEqual(Array.from({ length: 1000 }, (_, n) => 999 - n));
  });

  test("a call that fails while its caller waits for another isn't logged as ignored", () =>
    simulate(async (sim) => {
      const [slow, quick] = [await Runner.start(), await Runner.start()];
      const caller = spawn(function* () {
        const [first, second] = [slow.call("run", () => sim.sleep(10)), quick.call("nope")];
        yield* first;
        try {
          yield* second;
        } catch {}
      });
      expect([await exited(caller), sim.logs]).toEqual(["normal", []]);
    }));

  test("a failed call that nobody waits for is logged", async () => {
    Runner.at("nobody").call("echo");
    await settle();
    expect(logs).toMatchObject([{ err: { code: "noproc" } }]);
  });

  test("a timeout says what the server was busy with, and holds the caller's frames", () =>
    simulate(async (sim) => {
      const runner = await Runner.start(undefined, { name: "runner" });
      runner.cast("run", forever);
      async function impatientCaller() {
        await runner.call("echo", 1, { timeout: 10 });
      }
      const error = await impatientCaller().catch((error) => error);
      expect([error.code, sim.now()]).toEqual(["timeout", 10]);
      expect(error.message).toMatch(
        /"echo" to <0\.\d+> \(runner\) timed out after 10 ms: .*busy with cast "run" for 10 ms/,
      );
      expect(error.stack).toContain("impatientCaller");
    }));

  test("a late reply reaches no mailbox, and a timed-out call leaves nothing behind", async () => {
    const runner = await Runner.start();
    const { open, opened } = gate();
    let payload: WeakRef<object> | undefined;
    const seen = [];
    const caller = spawn(function* (self) {
      try {
        yield* runner.call(
          "run",
          (ctx) => {
            payload = new WeakRef(ctx.defer());
          },
          { timeout: 1 },
        );
      } catch (error) {
        seen.push(error.code);
      }
      try {
        yield* runner.call("run", () => opened, { timeout: 1 });
      } catch (error) {
        seen.push(error.code);
      }
      open();
      yield* runner.call("echo");
      seen.push(yield* self.receive({ timeout: 0 }), inspect(self).monitors, inspect(runner.pid).monitoredBy);
    });
    await exited(caller);
    expect(seen).toEqual(["timeout", "timeout", TIMEOUT, [], []]);
    expect(await isCollected(payload)).toBe(true);
    expect(logs).toEqual([]);
  });

  test("a reply isn't kept until its timeout", async () => {
    const runner = await Runner.start();
    for (const wait of [() => {}, () => delay(5)]) {
      const ref = new WeakRef(
        await runner.call(
          "run",
          async () => {
            await wait();
            return {};
          },
          { timeout: 60_000 },
        ),
      );
      expect(await isCollected(ref)).toBe(true);
    }
  });

  test("a dead pid, an unbound name and a plain process each fail a call at once, and swallow a cast", async () => {
    const runner = await Runner.start();
    await runner.stop();
    const targets = [
      [runner.pid, "noproc"],
      ["nobody", "noproc"],
      [spawn(idler), "unknown_request"],
      [{ node: "b", name: "x" }, "noconnection"],
    ];
    for (const [address, code] of targets) {
      await expect(Runner.at(address).call("echo")).rejects.toMatchObject({ code });
      expect(() => Runner.at(address).cast("note")).not.toThrow();
    }
  });

  test("a handle from a name outlives a restart", async () => {
    const handle = Runner.at("runner");
    expect(handle.pid).toBeUndefined();
    for (let life = 0; life < 2; life++) {
      const { pid } = await Runner.start([], { name: "runner" });
      expect(await handle.call("run", (ctx) => ctx.self)).toBe(pid);
      expect(handle.pid).toBe(pid);
      await handle.stop();
    }
  });

  test.each([
    ["reject", 2],
    ["drop-newest", 2],
    ["drop-oldest", 0],
  ])("a full mailbox that does %s strands no caller", async (overflow, lost) => {
    const runner = await Runner.start([], { mailbox: { limit: 2, overflow } });
    const calls = [0, 1, 2].map((n) => runner.call("echo", n).catch(({ code }) => code));
    const stopped = runner.stop();
    expect(await Promise.all(calls)).toEqual([0, 1, 2].with(lost, "overloaded"));
    await stopped;
  });

  test("awaiting calls in a tight loop leaves room for timers, also when they fail", async () => {
    for (const handle of [await Runner.start(), Runner.at("nobody")]) {
      let fired = false;
      setTimeout(() => {
        fired = true;
      }, 1);
      let calls = 0;
      while (!fired && ++calls < 5e6) await handle.call("echo").catch(() => {});
      expect(fired).toBe(true);
    }
  });
});

describe("deadlocks", () => {
  test("a server that calls itself fails at once", async () => {
    const runner = await Runner.start();
    expect(await runner.call("run", () => failureOf(runner.call("echo")))).toMatchObject({ code: "deadlock" });
    expect(await runner.call("run", () => failureOf(runner.stop()))).toMatchObject({ code: "deadlock" });
  });

  test("the call that closes a cycle names it, and is never handled", async () => {
    const journal = [];
    const [a, b, c] = await Promise.all(["a", "b", "c"].map((name) => Runner.start(journal, { name })));
    const closing = function* () {
      try {
        yield* a.call("run", () => journal.push("handled"));
      } catch (error) {
        return error;
      }
    };
    const error = await a.call("run", () =>
      b.call("run", function* () {
        return yield* c.call("run", closing);
      }),
    );
    expect(error.code).toBe("deadlock");
    expect(error.message).toMatch(/\(c\) → .*\(a\) → .*\(b\) → .*\(c\)/);
    await a.call("echo");
    expect(journal).toEqual([]);
  });

  test("calling back to a caller whose call was deferred is no deadlock", async () => {
    const [a, b] = [await Runner.start(), await Runner.start()];
    const { open, opened } = gate();
    let callBack: Op<unknown> | undefined;
    const outer = a.call("run", () =>
      b.call("run", (ctx) => {
        const from = ctx.defer();
        opened.then(() => reply(from, "deferred"));
        ctx.continue(() => (callBack = a.call("echo", "back")));
        return from;
      }),
    );
    await settle();
    open();
    expect([await outer, await callBack]).toEqual(["deferred", "back"]);
  });
});

describe("starting", () => {
  const Starter = defineServer({
    name: "Starter",
    init: (work, ctx) => work(ctx),
    terminate: () => expect.unreachable(),
  });

  test("a failed init leaves no process and no name, and doesn't kill the parent", async () => {
    const parent = spawn(idler);
    const cause = new Error("no database");
    const error = await failureOf(Starter.start(() => Promise.reject(cause), { name: "s", link: parent }));
    expect(error).toMatchObject({ code: "start_failed", cause });
    expect([whereis("s"), processes()]).toEqual([undefined, [parent]]);
  });

  test("an init that takes too long is killed", () =>
    simulate(async (sim) => {
      const parent = spawn(idler);
      await expect(Starter.start(forever, { name: "s", timeout: 5, link: parent })).rejects.toMatchObject({
        code: "timeout",
      });
      expect([whereis("s"), processes(), sim.now()]).toEqual([undefined, [parent], 5]);
    }));

  test("a taken name fails the start before init runs", async () => {
    const { pid } = await Runner.start([], { name: "s" });
    await expect(Starter.start(() => expect.unreachable(), { name: "s" })).rejects.toMatchObject({
      code: "already_started",
    });
    expect(processes()).toEqual([pid]);
  });

  test("start begins at once, so calls made before it resolves are served", async () => {
    Runner.start([], { name: "early" });
    expect(await Runner.at("early").call("echo", 1)).toBe(1);
  });

  test.each([
    [{ nmae: "x" }, "nmae"],
    [{ timeout: Number.NaN }, "timeout"],
    [{ link: true }, "link"],
    [{ mailbox: { limit: 0 } }, "limit"],
  ])("the options %j are refused", async (options, culprit) => {
    await expect(Runner.start([], options)).rejects.toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining(culprit),
    });
    expect(processes()).toEqual([]);
  });

  test.each([
    [{ init() {} }, "name"],
    [{ name: "X" }, "init"],
    [{ name: "X", init() {}, call: {} }, '"call"'],
    [{ name: "X", init() {}, casts: { a: 1 } }, "casts.a"],
  ])("the definition %j is refused", (spec, culprit) => {
    expect(() => defineServer(spec)).toThrow(culprit);
  });
});

describe("stopping", () => {
  test("stop handles what was queued before it, and nothing after", async () => {
    const journal = [];
    const runner = await Runner.start(journal);
    runner.cast("note", "before");
    const stopped = runner.stop();
    runner.cast("note", "after");
    await stopped;
    expect(journal).toEqual(["before", ["terminate", "normal"]]);
    await expect(runner.stop()).rejects.toMatchObject({ code: "noproc" });
  });

  test.each(["shutdown", "boom"])("the parent's exit with %s stops it in order, without trapping", (reason) =>
    simulate(async (sim) => {
      const journal = [];
      const parent = spawn(idler);
      const runner = await Runner.start(journal, { link: parent });
      runner.cast("run", () => sim.sleep(2));
      runner.cast("note", "queued");
      sendExit(parent, reason);
      expect(await exited(runner.pid)).toBe(reason);
      expect(journal).toEqual(["queued", ["terminate", reason]]);
      expect(sim.logs.map((entry) => entry.process)).not.toContain(String(runner.pid));
    }),
  );

  test("another process's exit signal ends it without terminate, unless it traps exits", async () => {
    const journal = [];
    const [plain, trapping] = [await Runner.start(journal), await Runner.start(journal)];
    await trapping.call("run", (ctx) => ctx.self.trapExits());
    for (const { pid } of [plain, trapping]) sendExit(pid, "boom");
    await trapping.call("echo");
    expect(isAlive(plain.pid)).toBe(false);
    expect(journal).toMatchObject([["info", { type: "EXIT", reason: "boom" }]]);
  });

  test("only a kill cuts a stop short, and it runs the handler's finally blocks", () =>
    simulate(async (sim) => {
      const journal = [];
      const runner = await Runner.start(journal);
      runner.cast("run", function* (ctx) {
        try {
          yield* forever(ctx);
        } finally {
          journal.push("finally");
        }
      });
      await expect(runner.stop("normal", { timeout: 5 })).rejects.toMatchObject({ code: "timeout" });
      expect(sim.now()).toBe(5);
      sendExit(runner.pid, "boom");
      expect(isAlive(runner.pid)).toBe(true);
      sendExit(runner.pid, "kill");
      expect([await exited(runner.pid), journal]).toEqual(["killed", ["finally"]]);
    }));

  test("a terminate that throws fails the stop, and hides no earlier crash", async () => {
    const Clumsy = defineServer({
      name: "Clumsy",
      init() {},
      casts: {
        crash() {
          throw new Error("first");
        },
      },
      terminate() {
        throw new Error("second");
      },
    });
    await expect((await Clumsy.start()).stop()).rejects.toMatchObject({ code: "exited", cause: { message: "second" } });
    logs.length = 0;
    const clumsy = await Clumsy.start();
    clumsy.cast("crash");
    await exited(clumsy.pid);
    expect(logs.map((entry) => entry.err?.message).sort()).toEqual(["first", "second"]);
  });

  test("a handle is async-disposable, also once its server is gone", async () => {
    const runner = await Runner.start();
    await runner[Symbol.asyncDispose]();
    expect(isAlive(runner.pid)).toBe(false);
    await runner[Symbol.asyncDispose]();
  });
});

describe("the crash report", () => {
  const vault = (formatState?) =>
    defineServer({
      name: "Vault",
      init: () => ({ password: "hunter2", rows: "x".repeat(1e6) }),
      calls: {
        open() {
          throw new Error("jammed");
        },
      },
      formatState,
    }).start(undefined, { name: "vault" });

  test("holds the server, the last message, the caller and the state, cut to size", async () => {
    const server = await vault();
    await exited(
      spawn(function* burglar() {
        try {
          yield* server.call("open", 1234);
        } catch {}
      }),
    );
    expect(logs).toMatchObject([
      {
        server: "Vault",
        processName: "vault",
        lastMessage: expect.stringMatching(/open.*1234/),
        caller: expect.stringContaining("burglar"),
        state: expect.stringContaining("hunter2"),
        err: { stack: expect.stringContaining("server.test.ts") },
      },
    ]);
    expect(JSON.stringify(logs).length).toBeLessThan(6000);
  });

  test.each([
    () => "redacted",
    (state) => {
      throw new Error(state.password);
    },
  ])("formatState hides secrets, even if it throws", async (formatState) => {
    await failureOf((await vault(formatState)).call("open"));
    expect(logs).toHaveLength(1);
    expect(JSON.stringify(logs)).not.toContain("hunter2");
  });
});

test("any mix of casts, calls and messages that queues up is handled in order, each by its own handler", async () => {
  const note = (kind) => (ctx, payload) => void ctx.state.push([kind, payload]);
  const Recorder = defineServer({
    name: "Recorder",
    init: () => [],
    calls: { call: note("call"), read: (ctx) => ctx.state },
    casts: { a: note("a"), b: note("b") },
    info: note("info"),
  });
  const script = fc.array(
    fc.tuple(fc.constantFrom("a", "b", "call", "info"), fc.constantFrom(null, undefined, "a", 1)),
    { size: "medium" },
  );
  const property = fc.asyncProperty(script, async (sent) => {
    const recorder = await Recorder.start();
    for (const [kind, payload] of sent) {
      if (kind === "info") send(recorder.pid, payload);
      else if (kind === "call") recorder.call(kind, payload);
      else recorder.cast(kind, payload);
    }
    expect(await recorder.call("read")).toEqual(sent);
  });
  await fc.assert(property, { seed: 1 });
});
