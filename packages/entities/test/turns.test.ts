import { AsyncLocalStorage } from "node:async_hooks";
import { configure, metrics, processes, sendExit, shutdown } from "beamish";
import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { Supervisor, sys, upgrade } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { freshRuntime } from "../../../test/support/index.ts";
import { record } from "../../actors/test/support.ts";
import { Account, Box, codeOf, meter, styles } from "./support.ts";

const logs = freshRuntime();

async function start(options = {}) {
  const store = memoryStore();
  return { store, entities: await Entities.start({ store, entities: [Account, Box], ...options }) };
}
const box = Box.at("box");

describe("commits", () => {
  test("no reply leaves on the strength of a write that fails: not a read's, nor a refusal's", async () => {
    const { store } = await start();
    const ada = Account.at("ada");
    await ada.call("add", 10);
    store.failNextCommit();
    const calls = [ada.call("add", -10), ada.call("balance"), ada.call("pay", { to: "joe", amount: 5 })];
    expect(await Promise.all(calls.map(codeOf))).toEqual(Array(3).fill("unavailable"));
    expect(await ada.call("balance")).toBe(10);
  });

  test("after a commit whose answer was lost, the store's state counts, and a repeat gets the first reply", async () => {
    const { store } = await start();
    store.failNextCommit("after");
    await expect(Account.at("ada").call("add", 5, { id: "one" })).rejects.toThrow("It may have been applied");
    expect(await Account.at("ada").call("add", 5, { id: "one" })).toBe(5);
    expect(await Account.at("ada").call("balance")).toBe(5);
  });

  test("handlers run ahead and share commits, and unchanged state isn't written", async () => {
    await start();
    await Promise.all(Array.from({ length: 1000 }, (_, n) => Account.at(`${n % 10}`).call("add", 1)));
    const { commits } = meter("Account").totals;
    expect(commits).toBeLessThan(100);
    await Account.at("0").call("add", 0);
    expect(meter("Account").totals).toMatchObject({ commits, turns: 1001, loads: 10 });
  });

  test("a reply isn't changed by later turns, nor the state by its caller", async () => {
    await start();
    const [first] = await Promise.all([box.call("get"), box.call("run", (ctx) => ctx.state.push(1))]);
    expect(first).toEqual([]);
    (await box.call("get")).push("mine");
    expect(await box.call("get")).toEqual([1]);
  });

  test("while the store is down requests fail at once, and the first after it is back succeeds", () =>
    simulate(async (sim) => {
      const { store } = await start();
      await box.call("run", (ctx) => ctx.setTimer("timer", 100, "push", "timer"));
      store.setDown(true);
      for (let n = 0; n < 10; n++) expect(await codeOf(box.cast("push", n))).toBe("unavailable");
      expect(sim.now()).toBeLessThan(2000);
      await sim.sleep(60_000);
      store.setDown(false);
      expect(await box.call("get")).toEqual(["timer"]);
      expect(sim.logs.map(({ level }) => level)).toEqual([50, 30]);
    }));

  test("past maxPending requests are refused, also if their callers have given up", async () => {
    await start({ maxPending: 3 });
    let release = (_?: unknown) => {};
    const held = box.call("run", () => new Promise((resolve) => (release = resolve)));
    await Promise.all([1, 2].map(() => codeOf(box.call("get", undefined, { timeout: 10 }))));
    expect(await codeOf(Account.at("ada").call("balance"))).toBe("overloaded");
    release();
    await held;
    await expect.poll(() => codeOf(Account.at("ada").call("balance"))).toBe("no error");
  });
});

describe("what can't be stored", () => {
  const circular = { next: [] };
  circular.next.push(circular);
  test.each([
    [() => ({ a: [{ "b c": () => {} }] }), 'state.a[0]["b c"] can\'t be stored: it is a function'],
    [(ctx) => ({ who: new Map([["ada", ctx.self]]) }), 'state.who.get("ada") can\'t be stored: it is a pid'],
    [() => new Set([new URL("http://localhost")]), 'state.values()[0] can\'t be stored: it is an instance of "URL"'],
    [() => circular, "state.next[0] can't be stored: it is a circular reference"],
    [() => new Array(2), "holes"],
    [() => Object.assign([], { extra: 1 }), "properties of its own"],
    [() => new (class extends Map {})(), "an instance of"],
    [
      () => ({
        get total() {
          return 1;
        },
      }),
      "state.total can't be stored: it is a getter",
    ],
    [() => ({ [Symbol()]: 1 }), "a symbol"],
    [() => ({ error: new Error() }), "state.error"],
    [() => Array.from({ length: 300 }).reduce((inner) => [inner], []), "nested over 256"],
    [() => Array.from({ length: 60 }).reduce((inner) => [inner, inner], []), "over 1048576 bytes"],
    [() => "é".repeat(600_000), "over 1048576 bytes"],
  ])("fails that turn alone (%#)", async (make, message) => {
    await start();
    const bad = box.call("run", (ctx) => {
      ctx.state = make(ctx);
    });
    const good = box.call("run", (ctx) => ctx.state.push("good"));
    await expect(bad).rejects.toMatchObject({ code: "unstorable", message: expect.stringContaining(message) });
    expect(await good).toBe(1);
  });

  test("fails a cast, a timer and a reply with an id, but not a reply without one", async () => {
    await start();
    const bad = { run() {} };
    const ops = [
      box.cast("push", bad),
      box.call("run", (ctx) => ctx.cast(box, "push", bad)),
      box.call("run", (ctx) => ctx.setTimer("timer", 1, "push", bad)),
      box.call("run", (ctx) => ctx.state.push(1) && bad, { id: "id" }),
      box.call("run", () => bad),
    ];
    expect(await Promise.all(ops.map(codeOf))).toEqual([...Array(4).fill("unstorable"), "no error"]);
    expect(await box.call("get")).toEqual([]);
  });
});

describe.each(["async", "generator"])("with %s handlers", (style) => {
  const inner = (op) =>
    style === "async"
      ? async () => await op()
      : function* () {
          return yield* op();
        };

  test("an entity calls another, but not itself", async () => {
    await start();
    expect(
      await box.call(
        "run",
        inner(() => Account.at("ada").call("add", 2)),
      ),
    ).toBe(2);
    await expect(
      box.call(
        "run",
        inner(() => box.call("get")),
      ),
    ).rejects.toMatchObject({ cause: { code: "deadlock" } });
    await box.call(
      "run",
      inner(() => box.cast("push", "own cast")),
    );
    expect(await box.call("get")).toEqual(["own cast"]);
  });

  test.each(["kill", "exit"])("a process that ends by %s fails only its turn", async (how) => {
    await start();
    const deadLetters = record("deadLetter");
    const die = styles[style]((ctx) => {
      ctx.state.push("lost");
      if (how === "exit") ctx.self.exit("enough");
      sendExit(ctx.self, "kill");
    });
    const calls = [
      box.call("run", (ctx) => ctx.state.push(1)),
      box.call("run", die),
      box.call("run", (ctx) => ctx.state.push(2)),
    ];
    expect(await Promise.all(calls.map(codeOf))).toEqual(["no error", "exited", "no error"]);
    expect([await box.call("get"), deadLetters]).toEqual([[1, 2], []]);
  });

  test("a queued call that is cancelled is never run, and one that timed out is", () =>
    simulate(async () => {
      await start();
      const controller = new AbortController();
      const calls = [
        box.call(
          "run",
          styles[style](() => {}),
        ),
        box.call("run", (ctx) => ctx.state.push("cancelled"), { signal: controller.signal }),
        box.call("run", (ctx) => ctx.state.push("late"), { timeout: 0.5 }),
      ];
      controller.abort();
      expect(await Promise.all(calls.map(codeOf))).toEqual(["no error", "cancelled", "timeout"]);
      expect(await box.call("get")).toEqual(["late"]);
    }));

  test("a stop lets turns finish, and their replies out", async () => {
    const { entities } = await start();
    const calls = [1, 2, 3].map((n) =>
      box.call(
        "run",
        styles[style]((ctx) => ctx.state.push(n)),
      ),
    );
    await entities.stop();
    expect(await Promise.all(calls)).toEqual([1, 2, 3]);
    expect([metrics().entities, logs]).toEqual([undefined, []]);
  });
});

describe("ctx", () => {
  test("aborts its signal when the caller gives up, and that is no error", async () => {
    await start();
    const wait = (ctx) =>
      new Promise((_, reject) => ctx.signal.addEventListener("abort", () => reject(ctx.signal.reason)));
    expect(await codeOf(box.call("run", wait, { timeout: 20 }))).toBe("timeout");
    expect([await box.call("get"), logs]).toEqual([[], []]);
  });

  test("keeps a state that replaces a deleted one", async () => {
    await start();
    await box.call("set", ["same"]);
    await box.call("run", (ctx) => {
      ctx.delete();
      ctx.state = ["same"];
    });
    expect([await box.call("get"), (await Box.keys()).keys]).toEqual([["same"], ["box"]]);
  });

  test("acts only for its own turn", async () => {
    await start();
    const ctx = await box.call("run", (ctx) => ctx);
    ctx.state.push("late");
    for (const late of [() => ctx.delete(), () => ctx.cast(box, "push", 1), () => ctx.cancelTimer("a")])
      expect(late).toThrow("has ended");
    expect(await box.call("get")).toEqual([]);
  });

  test("refuses a cast that nobody would ever handle", async () => {
    await start({ entities: [Box] });
    const causeOf = (handler) => box.call("run", handler).catch(({ cause }) => cause.code);
    expect(await causeOf((ctx) => ctx.cast(Account.at("ada"), "credit", 1))).toBe("noproc");
    expect(await causeOf((ctx) => ctx.cast(box, "get"))).toBe("unknown_request");
    expect(await causeOf((ctx) => ctx.setTimer("timer", 1, "misspelt"))).toBe("unknown_request");
    expect(await causeOf((ctx) => ctx.cast("box", "push", 1))).toBe("invalid_argument");
  });

  test("runs in the caller's async context", async () => {
    const storage = new AsyncLocalStorage();
    configure({ context: [storage] });
    onTestFinished(() => configure({ context: [] }));
    await start();
    expect(await storage.run("request 1", () => box.call("run", () => storage.getStore()))).toBe("request 1");
  });
});

describe("bad requests", () => {
  test("say what is wrong", async () => {
    await expect(box.call("get")).rejects.toMatchObject({
      code: "noproc",
      message: expect.stringContaining("no `Entities` is running with Box"),
    });
    await start();
    expect(() => Box.at("k".repeat(257))).toThrow("up to 256 characters");
    expect(() => Box.at(7 as never)).toThrow("a string");
    await expect(box.call("toString" as never)).rejects.toThrow("Box has only the calls");
    await expect(box.cast("get" as never)).rejects.toThrow("Box has only the casts");
    await expect(box.call("get", undefined, { id: "" })).rejects.toThrow("1 to 128");
    await expect(Box.keys({ limit: 10_001 })).rejects.toThrow("limit");
    await expect(start()).rejects.toMatchObject({ cause: { code: "already_started" } });
    await expect(start({ entities: [Box, Box] })).rejects.toThrow("Box twice");
    await expect(start({ store: "postgres://app:secret@localhost" })).rejects.toThrow(/but got string$/);
    expect(() => defineEntity({ name: "no spaces", init() {} })).toThrow("letters, digits");
  });

  test.each([z.number(), z.number().refine(async () => true)])(
    "are refused by a schema, casts before they are stored",
    async (schema) => {
      const amount = schema.transform((n) => n * 2);
      const Checked = defineEntity({
        name: "Checked",
        init: () => [],
        schemas: { add: amount, note: amount },
        calls: { add: (ctx, n) => [...ctx.state, n], relay: (ctx, n) => ctx.cast(Checked.at("a"), "note", n) },
        casts: { note: (ctx, n) => void ctx.state.push(n) },
      });
      await start({ entities: [Checked] });
      const one = Checked.at("a");
      const ops = [one.cast("note", 1), one.cast("note", "x"), one.call("add", "x"), one.call("relay", "x")];
      expect(await Promise.all(ops.map(codeOf))).toEqual([
        "no error",
        "invalid_payload",
        "invalid_payload",
        "no error",
      ]);
      expect(await one.call("add", 2)).toEqual([2, 4]);
      expect((await Checked.parked()).casts).toMatchObject([{ payload: "x", attempts: 1 }]);
    },
  );
});

describe("unloading", () => {
  test("idle entities and the least recently used go, with their processes", () =>
    simulate(async (sim) => {
      const unloads = record("entityUnload");
      await start({ maxLoaded: 2, idleTimeout: 1000 });
      const { length } = processes();
      for (const key of ["a", "b", "a", "c"]) await Account.at(key).call("add", 1);
      await sim.sleep(600);
      await Account.at("a").call("add", 1);
      await sim.sleep(1001);
      expect(unloads.map(({ key, reason }) => `${key} ${reason}`)).toEqual(["b limit", "c idle", "a idle"]);
      expect(processes()).toHaveLength(length);
      expect(await Account.at("a").call("balance")).toBe(3);
    }));

  test("a month of timers wakes an unloaded entity, each on time", () =>
    simulate(async (sim) => {
      const loads = record("entityLoad");
      await start();
      const day = 86_400_000;
      await box.cast("again", { left: 30, ms: day });
      await sim.sleep(30 * day - 1);
      expect([loads.length, meter("Box").loaded]).toEqual([30, 0]);
      await sim.sleep(1);
      expect(await box.call("get")).toHaveLength(31);
    }));

  test("a timer that is due but queued is still replaced or cancelled", () =>
    simulate(async (sim) => {
      await start();
      await box.call("run", (ctx) => ["a", "b", "c"].map((name) => ctx.setTimer(name, 10, "push", name)));
      await box.call("run", async (ctx) => {
        await ctx.self.sleep(50);
        ctx.cancelTimer("a");
        ctx.setTimer("b", 100, "push", "new b");
      });
      await sim.sleep(200);
      expect(await box.call("get")).toEqual(["c", "new b"]);
    }));
});

describe("in a tree", () => {
  test("callers wait out a restart of `Entities`, and shutdown is quiet", async () => {
    const child = Entities.child({ store: memoryStore(), entities: [Account] });
    const root = await Supervisor.start({ children: [child] });
    await Account.at("ada").call("add", 1);
    sendExit((await root.children())[0].pid, "kill");
    expect(await Account.at("ada").call("add", 1)).toBe(2);
    logs.length = 0;
    await shutdown();
    expect([processes(), logs]).toEqual([[], []]);
  });

  test("a stop ends a handler that hangs after `drain`", () =>
    simulate(async (sim) => {
      const { entities } = await start({ drain: 300 });
      const hung = codeOf(box.call("run", () => new Promise(() => {})));
      await sim.settle();
      await entities.stop();
      expect(sim.now()).toBeLessThan(310);
      expect(await hung).toBe("noproc");
    }));
});

describe("upgrade", () => {
  const counter = (version, extra = {}) =>
    defineEntity({
      name: "Counter",
      version,
      init: () => 0,
      calls: { add: (ctx) => [version, ++ctx.state], pid: (ctx) => ctx.self },
      ...extra,
    });

  test("migrates loaded entities at once, and the others when they load", async () => {
    const [one, two] = [counter(1), counter(2, { migrate: (old) => old * 100 })];
    await start({ entities: [one], maxLoaded: 1 });
    for (const key of ["unloaded", "loaded"]) await one.at(key).call("add");
    expect(await upgrade(one, two)).toMatchObject({ instances: 1, from: 1, to: 2 });
    expect(await sys.getState(await one.at("loaded").call("pid"))).toBe(100);
    for (const key of ["loaded", "unloaded"]) expect(await one.at(key).call("add")).toEqual([2, 101]);
    expect(await two.at("loaded").call("add")).toEqual([2, 102]);
  });

  test("changes nothing if a migration fails, the name differs, or the version is lower", async () => {
    const old = counter(2);
    await start({ entities: [old] });
    await old.at("a").call("add");
    for (const next of [
      counter(3, { migrate: () => () => {} }),
      counter(3),
      counter(1),
      counter(2, { name: "Other" }),
    ]) {
      expect(await codeOf(upgrade(old, next))).toBe("upgrade_failed");
    }
    expect(await old.at("a").call("add")).toEqual([2, 2]);
  });
});

describe("one key's trouble", () => {
  const hang = () => new Promise(() => {});

  test("a handler that hangs gets only its own key refused", () =>
    simulate(async () => {
      await start({ maxPending: 50 });
      const codes = [];
      for (let n = 0; n < 60; n++) codes.push(await codeOf(box.call("run", hang)));
      expect(codes).toEqual([...Array(5).fill("timeout"), ...Array(55).fill("overloaded")]);
      expect(await Box.at("other").call("get")).toEqual([]);
    }));

  test("casts that hang don't stop the timers of loaded entities, and the rest wake when there is room", () =>
    simulate(async (sim) => {
      const Slow = defineEntity({
        name: "Slow",
        init() {},
        calls: { set: (ctx) => ctx.setTimer("timer", 100, "work") },
        casts: { work: (ctx) => ctx.self.sleep(100_000) },
      });
      await start({ entities: [Slow, Box], maxLoaded: 8 });
      for (let n = 0; n < 20; n++) await Slow.at(`${n}`).call("set");
      await sim.sleep(200);
      await box.call("run", (ctx) => ctx.setTimer("timer", 2000, "push", "rang"));
      await sim.sleep(2000);
      await sim.settle();
      expect(meter("Box").totals.turns).toBe(2);
      await sim.sleep(2_000_000);
      expect(meter("Slow").totals.turns).toBe(40);
    }));

  test("a backlog of casts that never ends doesn't starve calls", () =>
    simulate(async () => {
      const Busy = defineEntity({
        name: "Busy",
        init: () => 0,
        calls: {
          count: (ctx) => ctx.state,
          flood: (ctx) => void Array.from({ length: 250 }, () => ctx.cast(Busy.at("a"), "again")),
        },
        casts: {
          *again(ctx) {
            yield* ctx.self.sleep(1);
            ctx.state++;
            ctx.cast(Busy.at("a"), "again");
          },
        },
      });
      await start({ entities: [Busy] });
      await Busy.at("a").call("flood");
      expect(await Busy.at("a").call("count")).toBeGreaterThanOrEqual(250);
    }));

  test("a cast with the id of a call that is running is refused", async () => {
    await start();
    const ops = [
      box.call(
        "run",
        styles.async(() => 1),
        { id: "id" },
      ),
      box.cast("push", 1, { id: "id" }),
    ];
    expect(await Promise.all(ops.map(codeOf))).toEqual(["no error", "invalid_argument"]);
    expect([await box.call("get"), meter("Box").pending]).toEqual([[], 0]);
  });
});
