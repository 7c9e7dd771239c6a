import { events, exited, inspect, processes, type Self, send, sendAfter, sendExit, spawn, whereis } from "beamish";
import { defineMachine, defineModule, defineServer, reply, Supervisor, sys, upgrade } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { gate } from "./workers.ts";

freshRuntime();

/** A server that says which version it is, and runs whatever it is handed. */
function version(number, more = {}) {
  return defineServer({
    name: "Box",
    version: number,
    init: (state = { born: number }) => state,
    calls: { version: () => number, state: (ctx) => ctx.state, run: (ctx, work) => work(ctx), ...more.calls },
    casts: { run: (ctx, work) => work(ctx), note: (ctx, note) => void ctx.state.notes.push([number, note]) },
    info: (ctx, note) => void ctx.state.notes.push([number, note]),
    ...more.fields,
  });
}

const migrating = (number, migrate) => version(number, { fields: { migrate } });
const wrap = (old, from) => ({ old, from });

describe("an upgrade", () => {
  test("migrates every instance, and reports what changed", async () => {
    const [V1, V2] = [version(1), version(2, { calls: { extra() {} }, fields: { migrate: wrap } })];
    const boxes = [await V1.start("a"), await V1.start("b")];
    const heard = [];
    events.on("upgrade", (report) => heard.push(report));
    onTestFinished(() => void events.removeAllListeners());
    const report = await upgrade(V1, V2);
    expect(report).toMatchObject({ name: "Box", from: 1, to: 2, instances: 2, added: ["extra"], dropped: [] });
    expect(heard).toEqual([report]);
    expect(await Promise.all(boxes.map((box) => box.call("state")))).toEqual([
      { old: "a", from: 1 },
      { old: "b", from: 1 },
    ]);
    expect(processes()).toEqual(boxes.map(({ pid }) => pid));
  });

  test("keeps the pid, name, links, mail order, timers and deferred replies", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), migrating(2, (state) => sim.sleep(2).then(() => state))];
      const parent = spawn(function* (self) {
        yield* self.receive();
      });
      const box = await V1.start({ notes: [] }, { name: "box", link: parent });
      const deferred = box.call("run", (ctx) => (ctx.state.from = ctx.defer()));
      const { open, opened } = gate();
      box.cast("run", () => opened);
      await sim.settle();
      box.cast("note", "first");
      const upgraded = upgrade(V1, V2);
      send(box.pid, "second");
      sendAfter(1, box.pid, "timer");
      box.cast("note", "third");
      await sim.settle();
      open();
      await upgraded;
      box.cast("run", (ctx) => reply(ctx.state.from, "late"));
      expect(await deferred).toBe("late");
      expect((await box.call("state")).notes).toEqual([
        [2, "first"],
        [2, "second"],
        [2, "third"],
        [2, "timer"],
      ]);
      expect([whereis("box"), inspect(box.pid).links]).toEqual([box.pid, [parent]]);
    }));

  test("leads old definitions, old child specs and restarts to the new code, but defining swaps nothing", async () => {
    const [V1, V2, V3] = [version(1), version(2), version(3)];
    await Supervisor.start({ children: [V1.child(undefined, { name: "box" })] });
    expect(await V1.at("box").call("version")).toBe(1);
    await upgrade(V1, V2);
    expect(await upgrade(V1, V3)).toMatchObject({ from: 2, to: 3 });
    sendExit(whereis("box"), "kill");
    await settle();
    expect(await V1.at("box").call("state")).toEqual({ born: 3 });
    for (const Old of [V1, V2]) expect(await (await Old.start()).call("version")).toBe(3);
  });

  test("covers an instance that is in init, and one that starts while others migrate", async () => {
    const { open, opened } = gate();
    let during: ReturnType<typeof V1.start> | undefined;
    const V1 = version(1);
    const V2 = migrating(2, async (old) => {
      during ??= V1.start();
      await settle();
      return { old };
    });
    const starting = V1.start(opened.then(() => "slow"));
    await settle();
    const upgraded = upgrade(V1, V2);
    await settle();
    open();
    await upgraded;
    expect(await (await starting).call("state")).toEqual({ old: "slow" });
    expect(await (await during).call("state")).toEqual({ born: 2 });
  });

  test("waits for a continued step, which belongs to the old code", async () => {
    const [V1, V2] = [version(1), migrating(2, wrap)];
    const box = await V1.start({ steps: 0 });
    const { open, opened } = gate();
    await box.call("run", (ctx) => {
      ctx.continue(() => opened);
      ctx.continue(() => ctx.state.steps++);
    });
    const upgraded = upgrade(V1, V2);
    await settle();
    open();
    await upgraded;
    expect(await box.call("state")).toMatchObject({ old: { steps: 1 } });
  });

  test("goes on without an instance that crashes or stops meanwhile", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), version(2)];
      const [killed, crashing, steady] = [await V1.start(), await V1.start(), await V1.start()];
      killed.cast("run", (ctx) => ctx.self.sleep(Infinity));
      crashing.cast("run", () => sim.sleep(2).then(() => Promise.reject(new Error("boom"))));
      await sim.settle();
      const upgraded = upgrade(V1, V2);
      await sim.settle();
      sendExit(killed.pid, "kill");
      expect(await upgraded).toMatchObject({ instances: 1 });
      expect(await exited(crashing.pid)).toMatchObject({ message: "boom" });
      expect(await steady.call("version")).toBe(2);
    }));

  test("succeeds while instances call each other, three deep and without a break", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), version(2)];
      const [front, middle, back] = [await V1.start(), await V1.start(), await V1.start()];
      const through = (box, work) => async () => {
        await sim.sleep(1);
        return await box.call("run", work);
      };
      let going = true;
      const traffic = Promise.all(
        [0, 1, 2].map(async () => {
          while (going)
            await front.call(
              "run",
              through(
                middle,
                through(back, () => sim.sleep(1)),
              ),
            );
        }),
      );
      for (let round = 0; round < 6; round++) {
        await sim.sleep(round);
        expect(await upgrade(V1, round % 2 === 0 ? V2 : V1)).toMatchObject({ instances: 3 });
      }
      going = false;
      await traffic;
    }));

  test("doesn't migrate between two definitions of one version", async () => {
    const [saved, savedAgain] = [migrating(2, wrap), migrating(2, wrap)];
    const box = await saved.start("as it is");
    await upgrade(saved, savedAgain);
    expect(await box.call("state")).toBe("as it is");
  });

  test("goes back a version through revert, or else the old version's migrate", async () => {
    const V1 = migrating(1, (state, from) => `from ${from}: ${state.old}`);
    const V2 = migrating(2, wrap);
    const V3 = version(3, { fields: { migrate: wrap, revert: (state, to) => `to ${to}: ${state.old}` } });
    const box = await V1.start("x");
    for (const Next of [V2, V3]) {
      await upgrade(V1, Next);
      await upgrade(Next, V1);
    }
    expect([await box.call("version"), await box.call("state")]).toEqual([1, "to 1: from 2: x"]);
    expect(await (await V3.start()).call("version")).toBe(1);
  });

  test("takes turns with others, also with one that fails", () =>
    simulate(async (sim) => {
      const slowly = (number) => migrating(number, (path) => sim.sleep(1).then(() => [...path, number]));
      const V1 = version(1);
      const box = await V1.start([1]);
      const outcomes = await Promise.allSettled(
        [slowly(2), migrating(3, () => Promise.reject("no")), slowly(4)].map((Next) => upgrade(V1, Next)),
      );
      expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
      expect(await box.call("state")).toEqual([1, 2, 4]);
    }));

  test("keeps its turn when the upgrade just ahead of it is killed", () =>
    simulate(async (sim) => {
      const slowly = (number) => migrating(number, (path) => sim.sleep(10).then(() => [...path, number]));
      const V1 = version(1);
      const box = await V1.start([1]);
      const outcomes = Promise.allSettled([2, 3, 4].map((number) => upgrade(V1, slowly(number))));
      await sim.settle();
      sendExit(processes().at(-2), "kill");
      expect((await outcomes).map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
      expect([await box.call("state"), sim.now()]).toEqual([[1, 2, 4], 20]);
    }));

  test.each([
    ["returned", (begin) => () => begin()],
    [
      "yielded",
      (begin) =>
        function* () {
          return yield* begin();
        },
    ],
    ["awaited", (begin) => async () => await begin()],
    [
      "awaited after other awaits",
      (begin) => async (ctx) => {
        await ctx.self.sleep(1);
        return await (async () => {
          await null;
          return await begin();
        })();
      },
    ],
    [
      "waited for in a generator",
      (begin) =>
        function* (ctx) {
          return yield* ctx.self.wait(async () => {
            await ctx.self.sleep(1);
            return await begin();
          });
        },
    ],
  ])("can be %s inside one of its own instances", (_how, handler) =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), migrating(2, wrap)];
      const [slow, box] = [await V1.start({ done: false }), await V1.start("mine")];
      slow.cast("run", async (ctx) => {
        await sim.sleep(40);
        ctx.state.done = true;
        ctx.state = { ...ctx.state };
      });
      expect(
        await box.call(
          "run",
          handler(() => upgrade(V1, V2, { timeout: 3000 })),
        ),
      ).toMatchObject({ instances: 2 });
      expect([await box.call("state"), await slow.call("state")]).toMatchObject([
        { old: "mine" },
        { old: { done: true } },
      ]);
    }),
  );

  test("waits for the handler that began it, if that doesn't wait for the upgrade", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), migrating(2, wrap)];
      const box = await V1.start("before");
      const { open, opened } = gate();
      box.cast("run", async (ctx) => {
        upgrade(V1, V2).then(open);
        await sim.sleep(30);
        ctx.state = "after";
      });
      await opened;
      expect(await box.call("state")).toMatchObject({ old: "after" });
    }));
});

describe("a failed upgrade", () => {
  test.each(["plain", "async"])("undoes all that a %s migration did to plain data, in place", async (style) => {
    const fresh = () => ({
      a: 1,
      list: [{ n: 1 }, 2],
      map: new Map([["k", { n: 1 }]]),
      set: new Set([1]),
      date: new Date(5),
      bytes: Buffer.from("abc"),
    });
    const cause = new Error("no");
    const wreck = (state) => {
      Object.assign(state.list[0], { n: 9 });
      state.map.get("k").n = 9;
      state.map.set("new", 1);
      state.list.shift();
      state.set.clear();
      state.date.setTime(9);
      state.bytes.fill(0);
      delete state.a;
      state.extra = state;
      if (state === states[1]) throw cause;
      return state;
    };
    const [V1, V2] = [version(1), migrating(2, style === "plain" ? wreck : async (state) => wreck(state))];
    const states = [fresh(), fresh()];
    const boxes = [await V1.start(states[0]), await V1.start(states[1], { name: "culprit" })];
    await expect(upgrade(V1, V2)).rejects.toMatchObject({
      code: "upgrade_failed",
      cause,
      message: expect.stringContaining("(culprit)"),
    });
    for (const [index, box] of boxes.entries()) {
      expect(await box.call("state")).toBe(states[index]);
      expect(Object.entries(states[index])).toStrictEqual(Object.entries(fresh()));
      expect(await box.call("version")).toBe(1);
    }
    expect(await (await V1.start()).call("version")).toBe(1);
  });

  test("names the instance that was still busy, and serves the others while it waits", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), version(2)];
      const [stuck, other] = [await V1.start(undefined, { name: "stuck" }), await V1.start()];
      stuck.cast("run", (ctx) => ctx.self.sleep(Infinity));
      await sim.settle();
      const outcomes = [];
      const failed = upgrade(V1, V2, { timeout: 300 }).catch((error) => outcomes.push(error.message));
      await sim.settle();
      outcomes.push(await other.call("version"));
      expect(sim.now()).toBe(10);
      await failed;
      expect(sim.now()).toBe(300);
      expect(outcomes).toEqual([1, expect.stringMatching(/\(stuck\) was still busy with cast "run"/)]);
    }));

  test.each([
    ["never ends", () => new Promise(() => {}), /still migrating/],
    ["returns nothing", () => {}, /returned undefined/],
  ])("is what comes of a migration that %s", (_what, migrate, message) =>
    simulate(async () => {
      const V1 = version(1);
      const box = await V1.start();
      await expect(upgrade(V1, migrating(2, migrate), { timeout: 20 })).rejects.toThrow(message);
      expect(await box.call("version")).toBe(1);
    }),
  );

  test("is what comes of dropping a request, unless that is allowed", async () => {
    const [V1, V2] = [version(1, { calls: { legacy: () => "here" } }), version(2)];
    const box = await V1.start();
    await expect(upgrade(V1, V2)).rejects.toMatchObject({
      code: "upgrade_failed",
      message: expect.stringContaining("legacy"),
    });
    expect(await box.call("legacy")).toBe("here");
    expect(await upgrade(V1, V2, { allowDropped: true })).toMatchObject({ dropped: ["legacy"] });
    await expect(box.call("legacy")).rejects.toMatchObject({ code: "unknown_request" });
  });

  test("is what comes of wrong arguments", async () => {
    const V1 = version(1);
    for (const args of [
      [V1],
      [{}, V1],
      [Supervisor, Supervisor],
      [V1, V1, { timeout: NaN }],
      [V1, V1, { force: true }],
    ]) {
      await expect(upgrade(...args)).rejects.toMatchObject({ code: "invalid_argument" });
    }
    await expect(upgrade(V1, defineModule({ name: "M", functions: {} }))).rejects.toThrow(
      "a server can't become a module",
    );
  });
});

test("1,000 servers under continuous calls go through 100 upgrades, some failing, and lose nothing", async () => {
  const ledger = (number, failAt) => {
    let migrated = 0;
    const key = `v${number}`;
    const record = ({ state }, n) =>
      state[key].next === n ? ++state[key].next : expect.unreachable(`${n} is out of order`);
    return defineServer({
      name: "Ledger",
      version: number,
      init: () => ({ [key]: { next: 0 } }),
      migrate(state, from) {
        state[key] = state[`v${from}`];
        delete state[`v${from}`];
        if (++migrated === failAt) throw new Error("refused");
        return state;
      },
      calls: { record: number % 2 === 0 ? record : async (ctx, n) => record(ctx, await n) },
      casts: { record },
    });
  };
  const First = ledger(0);
  const servers = await Promise.all(Array.from({ length: 1000 }, () => First.start()));
  let going = true;
  const sent = servers.map(() => 0);
  const clients = servers.map((server, index) =>
    spawn(function* () {
      while (going) {
        server.cast("record", sent[index]++);
        if ((yield* server.call("record", sent[index]++, { timeout: 60_000 })) !== sent[index])
          throw new Error("a wrong reply");
      }
    }),
  );
  const outcomes = [];
  for (let number = 1; number <= 100; number++) {
    const before = sent[0];
    while (sent[0] === before) await new Promise(setImmediate);
    const Next = ledger(number, number % 5 === 3 ? number * 10 : undefined);
    outcomes.push(
      await upgrade(First, Next, { timeout: 60_000 }).then(
        ({ instances }) => instances,
        ({ code }) => code,
      ),
    );
  }
  going = false;
  expect(new Set(await Promise.all(clients.map(exited)))).toEqual(new Set(["normal"]));
  expect(outcomes).toEqual(outcomes.map((_, index) => ((index + 1) % 5 === 3 ? "upgrade_failed" : 1000)));
  expect(await Promise.all(servers.map((server) => sys.getState(server)))).toEqual(
    sent.map((next) => ({ v100: { next } })),
  );
}, 120_000);

describe("a machine", () => {
  const turnstile = (number, closed, more = {}) =>
    defineMachine({
      name: "Turnstile",
      version: number,
      init: () => ({ state: closed, data: 0 }),
      states: {
        [closed]: {
          calls: { pass: (ctx) => ctx.postpone(), arm: (ctx, ms) => ctx.setStateTimeout(ms) },
          timeout: (ctx) => ctx.goto("open"),
        },
        open: { calls: { pass: (ctx) => [number, ctx.data] } },
      },
      ...more,
    });

  test("keeps its postponed events and timeouts", () =>
    simulate(async (sim) => {
      const V1 = turnstile(1, "locked");
      const machine = await V1.start();
      const passed = machine.call("pass");
      await machine.call("arm", 100);
      await upgrade(V1, turnstile(2, "closed", { migrate: ({ data }) => ({ state: "closed", data: data + 1 }) }));
      expect([await passed, sim.now()]).toEqual([[2, 1], 100]);
    }));

  test("refuses a version that lacks the state that it is in", async () => {
    const V1 = turnstile(1, "locked");
    const machine = await V1.start();
    await expect(upgrade(V1, turnstile(2, "closed"))).rejects.toThrow(/"closed", "open", but got "locked"/);
    expect(await sys.getState(machine)).toEqual({ state: "locked", data: 0 });
  });
});

describe("a module", () => {
  function greeter(word) {
    function* local(self: Self, heard) {
      heard.push(`${word} ${yield* self.receive()}`);
      return self.become(local, heard);
    }
    const Greeter = defineModule({
      name: "Greeter",
      functions: {
        local,
        *qualified(self: Self, heard) {
          heard.push(`${word} ${yield* self.receive()}`);
          return self.become(Greeter.qualified, heard);
        },
        word: () => word,
        ownWord() {
          return this.word();
        },
      },
    });
    return Greeter;
  }

  test("gives new code to a qualified call, and leaves a local one on the old", async () => {
    const [Old, New] = [greeter("hello"), greeter("goodbye")];
    const [local, qualified, calling] = [[], [], []];
    const caller = function* (self) {
      while (yield* self.receive()) calling.push(Old.word());
    };
    const pids = [spawn(Old.local, local), spawn(Old.qualified, qualified), spawn(caller)];
    await settle();
    await upgrade(Old, New);
    for (const pid of pids) for (const n of [1, 2]) send(pid, n);
    await settle();
    expect({ local, qualified, calling }).toEqual({
      local: ["hello 1", "hello 2"],
      qualified: ["hello 1", "goodbye 2"],
      calling: ["goodbye", "goodbye"],
    });
    await upgrade(New, Old);
    expect(New.ownWord()).toBe("hello");
  });

  test("refuses to drop a function, unless that is allowed", async () => {
    const [Old, New] = [greeter("hello"), defineModule({ name: "Greeter", functions: {} })];
    await expect(upgrade(Old, New)).rejects.toMatchObject({ code: "upgrade_failed" });
    await upgrade(Old, New, { allowDropped: true });
    expect(() => Old.word()).toThrow(expect.objectContaining({ code: "unknown_request" }));
  });
});

describe("sys", () => {
  test("reads and replaces a state, behind the messages sent before", async () => {
    const box = await version(1).start({ notes: [] }, { name: "box" });
    box.cast("note", "a");
    expect(await sys.getState("box")).toEqual({ notes: [[1, "a"]] });
    expect(await sys.replaceState(box, () => "new")).toBe("new");
    expect(await box.call("state")).toBe("new");
  });

  test("changes nothing when the replacement fails", async () => {
    const box = await version(1).start({ n: 1 });
    const meddle = (state) => void state.n++;
    for (const replace of [
      meddle,
      (state) => {
        meddle(state);
        throw new Error("no");
      },
      async (state) => state,
      7,
    ]) {
      await expect(sys.replaceState(box, replace)).rejects.toThrow();
    }
    expect(await sys.getState(box)).toEqual({ n: 1 });
  });

  test("suspends a server, whose mail waits in order, also through an upgrade", () =>
    simulate(async () => {
      const V1 = version(1);
      const box = await V1.start({ notes: [] });
      await sys.suspend(box);
      box.cast("note", "a");
      send(box.pid, "b");
      await upgrade(V1, version(2));
      await expect(box.call("version", undefined, { timeout: 1 })).rejects.toThrow("suspended");
      expect(await sys.getState(box)).toEqual({ notes: [] });
      await sys.resume(box);
      expect(await box.call("state")).toEqual({
        notes: [
          [2, "a"],
          [2, "b"],
        ],
      });
      await sys.suspend(box);
      await box.stop();
    }));

  test("shows a supervisor's children, and can suspend it, but not replace its state", async () => {
    const root = await Supervisor.start({ children: [version(1).child(undefined, { name: "box" })] });
    expect(await sys.getState(root)).toEqual([{ id: "box", pid: whereis("box"), status: "running" }]);
    await expect(sys.replaceState(root, () => [])).rejects.toMatchObject({ code: "invalid_argument" });
    await sys.suspend(root);
    sendExit(whereis("box"), "kill");
    await settle();
    expect(whereis("box")).toBeUndefined();
    await sys.resume(root);
    expect(await root.children()).toMatchObject([{ status: "running" }]);
  });
});

describe("an async handler that upgrades its own server", () => {
  test("may do so twice", () =>
    simulate(async () => {
      const [V1, V2, V3] = [version(1), version(2), version(3)];
      const box = await V1.start();
      await box.call("run", async () => {
        await upgrade(V1, V2);
        await upgrade(V2, V3);
      });
      expect(await box.call("version")).toBe(3);
    }));

  test("may do so after an unrelated upgrade has come and gone", () =>
    simulate(async (sim) => {
      const [V1, V2] = [version(1), version(2)];
      const box = await V1.start();
      const done = box.call("run", async () => {
        await sim.sleep(10);
        await upgrade(V1, V2);
      });
      await sim.settle();
      await upgrade(version(1), version(2));
      await done;
      expect(await box.call("version")).toBe(2);
    }));
});

describe("a rollback", () => {
  const refuse = () => {
    throw new Error("read-only");
  };

  test.each([
    ["a sealed array", () => Object.seal([1, 2])],
    ["an array that can't grow", () => Object.preventExtensions([1, 2])],
    ["a read-only map", () => Object.assign(new Map([[1, 2]]), { set: refuse, clear: refuse })],
    ["a read-only set", () => Object.assign(new Set([1]), { add: refuse, clear: refuse })],
  ])("copes with %s", (_what, make) =>
    simulate(async () => {
      const V1 = version(1);
      const box = await V1.start({ held: make(), after: { n: 1 } });
      const V2 = migrating(2, (state) => {
        state.after.n++;
        throw new Error("no");
      });
      await expect(upgrade(V1, V2).then()).rejects.toMatchObject({ code: "upgrade_failed" });
      const { held, after } = await box.call("state");
      expect([[...held], after]).toEqual([[...make()], { n: 1 }]);
    }),
  );

  test("leaves shared memory to the other threads", async () => {
    const shared = new Int32Array(new SharedArrayBuffer(4));
    const V1 = version(1);
    await V1.start({ shared });
    const V2 = migrating(2, () => {
      Atomics.add(shared, 0, 1);
      throw new Error("no");
    });
    await expect(upgrade(V1, V2)).rejects.toMatchObject({ code: "upgrade_failed" });
    expect(shared[0]).toBe(1);
  });
});

test("an upgrade can't drop a request from the instances that `next` has led to", async () => {
  const [V1, V2, V3] = [version(1), version(2), version(3, { calls: { extra() {} } })];
  await upgrade(V2, V3);
  await expect(upgrade(V1, V2)).rejects.toThrow(/drops .*extra/);
});

test("a suspended machine that is moved keeps its postponed events until it resumes, also through an upgrade", () =>
  simulate(async (sim) => {
    const handled = [];
    const door = (number) =>
      defineMachine({
        name: "Door",
        init: () => ({ state: "shut", data: null }),
        states: {
          shut: { casts: { pass: (ctx) => ctx.postpone() } },
          open: { casts: { pass: () => void handled.push(number) } },
        },
      });
    const V1 = door(1);
    const machine = await V1.start();
    machine.cast("pass");
    await sys.suspend(machine);
    await sys.replaceState(machine, () => ({ state: "open", data: null }));
    await upgrade(V1, door(2));
    await sim.settle();
    expect(handled).toEqual([]);
    await sys.resume(machine);
    await sim.settle();
    expect(handled).toEqual([2]);
  }));

test("wrong values in a definition or a replacement are named", async () => {
  class Handlers {
    read() {}
  }
  for (const calls of [new Handlers(), new Map([["read", () => {}]])]) {
    expect(() => defineServer({ name: "Box", init() {}, calls })).toThrow(/calls must be an object whose functions/);
  }
  expect(() => version(Infinity)).toThrow(/version must be a whole number/);
  const box = await version(1).start();
  await expect(sys.replaceState(box, function* () {})).rejects.toMatchObject({ code: "invalid_argument" });
});
