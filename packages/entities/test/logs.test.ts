import { shutdown, spawn } from "beamish";
import { defineLog, Entities, memoryStore } from "beamish/entities";
import { Supervisor, upgrade } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { defineWorker, jobStyles } from "./job-support.ts";
import { defineRoom, entriesOf, range, say, seqsOf, watch } from "./log-support.ts";
import { codeOf, meter, styles } from "./support.ts";

freshRuntime();

const DAY = 86_400_000;

async function serve(Room = defineRoom(), options = {}) {
  const store = memoryStore();
  const start = () => Entities.start({ store, entities: [Room], ...options });
  return { store, start, entities: await start(), room: Room.at("a"), Room };
}

describe.each(Object.keys(styles))("with %s handlers", (style) => {
  test("an entry commits with its turn or not at all, and leaves no gap", () =>
    simulate(async (sim) => {
      const { room, store } = await serve(defineRoom(), { maxSize: 10_000 });
      const follower = watch(room);
      const run = (handler) => room.call("run", styles[style](handler)).catch(({ code }) => code);
      const outcomes = await Promise.all([
        run((ctx) => [ctx.seq, ctx.append("one"), ctx.seq]),
        run((ctx) => ctx.append("thrown") && JSON.parse("bug")),
        run((ctx) => ctx.append("refused") && ctx.fail({ code: "mine" })),
        run((ctx) => ctx.append("beside") && ctx.append("x".repeat(10_000))),
        run((ctx) => ctx.append(() => {})),
        run((ctx) => ctx.append("two")),
      ]);
      expect(outcomes).toEqual([[0, 1, 1], "exited", "mine", "unstorable", "unstorable", 2]);
      store.failNextCommit("before");
      expect(await run((ctx) => ctx.append("lost"))).toBe("unavailable");
      store.failNextCommit("after");
      expect(await run((ctx) => ctx.append("three"))).toBe("unavailable");
      await sim.sleep(1000);
      expect(follower.seen.map(({ entry }) => entry)).toEqual(["one", "two", "three"]);
      expect(await run((ctx) => ctx.append("four"))).toBe(4);
    }));

  test("an upgrade gives a loaded entity its log, where it had left off", () =>
    simulate(async () => {
      const [Room, Plain] = [defineRoom(), defineWorker({ run() {} })];
      const { entities, store, room } = await serve(Room);
      await say(room, 1, 2);
      await entities.stop();
      await Entities.start({ store, entities: [Plain] });
      await expect(say(Plain.at("a"), 3)).rejects.toThrow(/Worker has no log/);
      await Plain.at("b").call("outcomes");
      await upgrade(Plain, defineRoom());
      const next = styles[style]((ctx) => ctx.append(3));
      expect([await Plain.at("a").call("run", next), await Plain.at("b").call("look", (ctx) => ctx.seq)]).toEqual([
        3, 0,
      ]);
    }));
});

describe.each(Object.keys(jobStyles))("with %s jobs", (style) => {
  const define = (steps, options = {}) => defineRoom({}, { run: jobStyles[style](steps), ...options });

  test.each([
    ["commits", (_ctx) => {}, ["turn", "job"]],
    ["is undone", (ctx) => ctx.fail("no"), ["job"]],
    ["deletes the key", (ctx) => ctx.delete(), []],
  ])("an append waits for a turn that has taken a number, and that %s", (_, end, expected) =>
    simulate(async (sim) => {
      const { room } = await serve(
        define(function* (job) {
          yield job.self.sleep(10);
          job.append("job");
        }),
      );
      await room.call("start");
      await codeOf(room.call("run", (ctx) => ctx.append("turn") && ctx.self.sleep(100).then(() => end(ctx))));
      await sim.sleep(10);
      expect([await entriesOf(room), await seqsOf(room)]).toEqual([expected, range(1, expected.length)]);
      expect(sim.logs).toEqual([]);
    }),
  );

  test("appends that don't wait keep their order, share commits, and come before the outcome", () =>
    simulate(async (sim) => {
      const { room } = await serve(
        define(function* (job) {
          const first = yield job.append(0);
          for (const n of range(1, 5000)) job.append(n);
          return first;
        }),
      );
      await room.call("start");
      await sim.sleep(10);
      expect([await entriesOf(room), await room.call("outcomes")]).toMatchObject([range(0, 5000), [{ result: 1 }]]);
      expect(meter("Worker").totals.commits).toBeLessThan(12);
    }));

  test("one that never waits is cut short at a bound, and its next attempt goes on from there", () =>
    simulate(async (sim) => {
      const attempts = [];
      const { room } = await serve(
        define(function* (job) {
          attempts.push(job.progress);
          for (const n of range((job.progress ?? 0) + 1, 100)) job.append("x".repeat(1_000_000), { progress: n });
          yield job.self.sleep(1);
        }),
      );
      await room.call("start");
      await sim.sleep(10_000);
      expect([attempts, await room.call("look", (ctx) => ctx.seq)]).toEqual([[undefined, 70], 100]);
      expect(sim.logs.map(({ msg }) => msg)).toEqual([expect.stringContaining("waiting for the store")]);
    }));

  test("nothing is accepted from a run that has been cancelled", () =>
    simulate(async (sim) => {
      const runs = [];
      const { room } = await serve(
        define(function* (job) {
          runs.push(job);
          for (;;) yield job.append("token") && job.self.sleep(10);
        }),
      );
      const id = await room.call("start");
      await sim.sleep(25);
      await room.call("run", (ctx) => ctx.cancelJob(id) ?? ctx.append("stopped"));
      expect(await codeOf(runs[0].append("late"))).toBe("cancelled");
      await sim.sleep(100);
      expect(await entriesOf(room)).toEqual(["token", "token", "token", "stopped"]);
    }));

  test("an entry that can't be stored fails its job for good", () =>
    simulate(async (sim) => {
      const { room } = await serve(
        define(function* (job) {
          yield job.append({ at: Symbol() });
        }),
      );
      await room.call("start");
      await sim.sleep(10);
      expect(await room.call("outcomes")).toMatchObject([{ code: "unstorable", error: /entry\.at/ }]);
    }));

  test("so does one that it didn't wait for, and nothing gets in behind it, unless the job has caught it", () =>
    simulate(async (sim) => {
      const { room } = await serve(
        define(function* (job, catches) {
          job.append("before");
          const bad = job.append(Symbol());
          if (catches) yield job.self.wait(bad.catch(() => {}));
          job.append("behind");
        }),
      );
      for (const catches of [false, true]) await room.call("start", catches).then(() => sim.sleep(10));
      expect(await entriesOf(room)).toEqual(["before", "before", "behind"]);
      expect((await room.call("outcomes")).map(({ code }) => code)).toEqual(["unstorable", undefined]);
    }));

  test("through kills and failed commits, each follower sees the stored log, which has each token once", () =>
    explore(
      async (sim) => {
        function* steps(job, name) {
          for (const n of range((job.progress ?? 0) + 1, 6)) {
            const appended = job.append(`${name} ${n}`, { progress: n });
            if (n % 2 === 0) yield appended;
          }
        }
        const Room = define(steps, { retry: { min: 1, max: 5, attempts: Infinity } });
        const store = memoryStore();
        sim.allowKills(false);
        await Supervisor.start({
          children: [Entities.child({ store, entities: [Room], maxLoaded: 1 })],
          maxRestarts: 1000,
        });
        const rooms = [Room.at("a"), Room.at("b")];
        const followers = rooms.map((room) => watch(room));
        sim.allowKills(true);
        const insist = (room, handler, id) => room.call("run", handler, { id }).catch(() => insist(room, handler, id));
        for (const n of range(0, 9)) {
          if (n % 4 === 2) store.failNextCommit(n % 8 === 2 ? "before" : "after");
          await insist(
            rooms[n % 2],
            (ctx) => ctx.append(`${n} 0`) && ctx.self.sleep(1).then(() => ctx.startJob("work", n)),
            `${n}`,
          );
          followers.push(watch(rooms[n % 2]));
        }
        sim.allowKills(false);
        await sim.sleep(60_000);
        const logs = await Promise.all(rooms.map(async (room) => (await room.history()).entries));
        expect(followers.map(({ seen }) => seen)).toEqual(followers.map((_, n) => logs[n % 2]));
        for (const n of range(0, 9)) {
          const own = logs[n % 2].map(({ entry }) => entry).filter((entry) => entry.startsWith(`${n} `));
          expect(own).toEqual(range(0, 6).map((token) => `${n} ${token}`));
        }
      },
      { runs: 25, kill: ({ label }) => /^(Entities|Worker)/.test(label ?? ""), maxKills: 4, allowCrashes: true },
    ));
});

test("a read's seq goes with its state, whatever turns are under way", () =>
  simulate(async () => {
    const { room } = await serve();
    const add = (ctx) => ctx.state.outcomes.push(ctx.append("entry"));
    const look = () => room.call("look", (ctx) => [ctx.state.outcomes.length, ctx.seq]);
    const slow = async (ctx) => add(ctx) && ctx.self.sleep(100);
    const answers = await Promise.all([look(), room.call("run", add), room.call("run", slow), look().then(look)]);
    expect([answers[0], answers[3], await look()]).toEqual([
      [0, 0],
      [1, 1],
      [2, 2],
    ]);
    await say(room, "no change of state");
    expect(await look()).toEqual([2, 3]);
  }));

describe("a follower", () => {
  test("keeps no entity loaded, and goes on through an outage and a stop", () =>
    simulate(async (sim) => {
      const { room, store, entities, start } = await serve();
      await say(room, 1, 2);
      const follower = watch(room, { after: 1 });
      await sim.sleep(DAY);
      expect(meter("Worker").loaded).toBe(0);
      store.setDown(true);
      const late = watch(room);
      await codeOf(say(room, "lost"));
      await sim.sleep(60_000);
      store.setDown(false);
      await sim.sleep(5000);
      await say(room, 3);
      await entities.stop();
      await sim.sleep(DAY);
      await start();
      await room.cast("say", 4);
      await sim.sleep(1000);
      expect([follower.seqs(), late.seqs()]).toEqual([range(2, 4), range(1, 4)]);
    }));

  test("that is slow catches up from the store, and delays no other", () =>
    simulate(async (sim) => {
      const { room } = await serve();
      const [slow, quick] = [room.follow(), watch(room)];
      await say(room, 1);
      const seen = [(await slow.next()).value.entry];
      for (const n of range(2, 2000)) await say(room, n);
      await sim.sleep(1);
      expect(quick.seqs()).toEqual(range(1, 2000));
      for await (const { entry } of slow) if (seen.push(entry) === 2000) break;
      expect([seen, await slow.next()]).toEqual([range(1, 2000), { done: true, value: undefined }]);
    }));

  test("fails with truncated if it has fallen behind what is kept, and one with no cursor begins there", () =>
    simulate(async (sim) => {
      const { room } = await serve(defineRoom({ maxEntries: 10 }));
      const [slow, quick] = [room.follow(), watch(room)];
      await say(room, 1);
      await slow.next();
      for (const n of range(2, 1000)) await Promise.all([say(room, n), sim.sleep(1)]);
      await sim.sleep(5000);
      const held = [];
      const drain = async () => {
        for await (const { seq } of slow) held.push(seq);
      };
      await expect(drain()).rejects.toMatchObject({ code: "truncated", message: /but those before 991/ });
      expect(held).toEqual(range(2, held.length + 1));
      const [fresh, edge] = [watch(room), watch(room, { after: 990 })];
      expect(await watch(room, { after: 989 }).ended).toBe("truncated");
      await sim.sleep(1);
      expect([quick.seqs(), fresh.seqs(), edge.seqs()]).toEqual([range(1, 1000), range(991, 1000), range(991, 1000)]);
    }));

  test("sees the last words of a key that is deleted, and what comes after", () =>
    simulate(async (sim) => {
      const { room } = await serve();
      const follower = watch(room);
      await sim.sleep(1);
      await room.call("run", (ctx) => ctx.append("closed") && ctx.delete());
      await say(room, "opened");
      await sim.sleep(1);
      expect(follower.seen.map(({ entry }) => entry)).toEqual(["closed", "opened"]);
    }));

  test("gets a copy of its own", () =>
    simulate(async (sim) => {
      const { room } = await serve();
      const followers = [watch(room), watch(room)];
      await sim.sleep(1);
      await say(room, { list: [] });
      await sim.sleep(1);
      followers[0].seen[0].entry.list.push("mine");
      expect(followers[1].seen[0].entry).toEqual({ list: [] });
    }));

  test("works in a generator, and loses nothing to a race", () =>
    simulate(async (sim) => {
      const { room } = await serve();
      const seen = [];
      spawn(function* (self) {
        const follower = room.follow({ signal: self.signal });
        while (seen.length < 3) seen.push((yield* self.race([follower.next(), self.sleep(100)]))?.value.entry);
      });
      await sim.sleep(150);
      await say(room, "one", "two");
      await sim.sleep(1);
      expect(seen).toEqual([undefined, "one", "two"]);
    }));

  test("ends with the process whose generator has taken from it", () =>
    simulate(async (sim) => {
      const { room } = await serve();
      const follower = room.follow();
      await say(room, 1, 2);
      spawn(function* () {
        yield* follower.next();
      });
      await sim.sleep(1);
      expect((await follower.next()).done).toBe(true);
    }));

  test("ends with its signal, before or after it has begun, and with a shutdown", async () => {
    const { room } = await serve();
    await say(room, 1, 2);
    const done = { done: true, value: undefined };
    expect(await room.follow({ signal: AbortSignal.abort() }).next()).toEqual(done);
    const stop = new AbortController();
    const follower = room.follow({ signal: stop.signal });
    await follower.next();
    stop.abort();
    expect(await follower.next()).toEqual(done);
    const { ended } = watch(room);
    await shutdown();
    expect(await ended).toBeUndefined();
  });

  test("of a type that nobody serves fails as a call does", () =>
    simulate(async () => {
      const room = defineRoom().at("a");
      expect([await watch(room).ended, await codeOf(room.history())]).toEqual(["noproc", "noproc"]);
    }));
});

test("entries are removed as they get too old, with nothing loaded, and their numbers stay used", () =>
  simulate(async (sim) => {
    const { room, Room } = await serve(defineRoom({ maxAge: 30 * DAY }));
    await say(room, ...range(1, 2500));
    await sim.sleep(10 * DAY);
    await say(room, "young");
    await say(Room.at("b"), "young");
    await sim.sleep(20 * DAY - 1000);
    expect(await seqsOf(room)).toHaveLength(2501);
    await sim.sleep(10_000);
    expect(await seqsOf(room)).toEqual([2501]);
    await sim.sleep(10 * DAY);
    expect([await seqsOf(room), await seqsOf(Room.at("b")), meter("Worker").loaded]).toEqual([[], [], 0]);
    expect(await say(room, "new")).toBe(2502);
  }));

test("bad input is refused with its cause", () =>
  simulate(async () => {
    const { room } = await serve();
    for (const cursor of [-1, 1.5, Number.NaN, "3", null, 2 ** 53]) {
      expect(() => room.follow({ after: cursor })).toThrow(/follow: after must be the number of an entry/);
      await expect(room.history({ before: cursor })).rejects.toThrow(/history: before must be the number of an entry/);
    }
    await expect(room.history({ before: 1, after: 0 })).rejects.toThrow(/got both/);
    await expect(room.history({ limit: 10_001 })).rejects.toThrow(/limit/);
    expect(() => room.follow({ from: 1 })).toThrow(/from/);
    expect(() =>
      defineWorker({ run() {} })
        .at("a")
        .follow(),
    ).toThrow(/Worker has no log/);
    expect(() => defineWorker({ run() {} }, { log: { maxAge: 1 } })).toThrow(/what defineLog returned/);
    for (const spec of [{ maxEntries: 0 }, { maxEntries: 1.5 }, { maxAge: -1 }, { max: 1 }])
      expect(() => defineLog(spec)).toThrow(/defineLog/);
  }));
