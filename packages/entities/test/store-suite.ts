/** What must hold on every store, through the public API. */

import { setTimeout as delay } from "node:timers/promises";
import { defineEntity, Entities } from "beamish/entities";
import { upgrade } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { record } from "../../actors/test/support.ts";
import { jobSuite } from "./job-suite.ts";
import { logSuite } from "./log-suite.ts";
import { Account, Box, codeOf, meter, styles, until } from "./support.ts";

/** `create` gives an empty `store`, and if it has SQL, `sql` to run some and `field` to read one of a state's. */
export function storeSuite(create) {
  const logs = freshRuntime();

  async function begin(entities = [Account, Box], options = {}) {
    const made = await create();
    let running = await Entities.start({ store: made.store, entities, ...options });
    async function restart(next = entities, meanwhile = async () => {}) {
      await running.stop();
      await meanwhile();
      running = await Entities.start({ store: made.store, entities: next, ...options });
    }
    return { ...made, restart };
  }

  test("state, casts and ids outlive a restart", async () => {
    const { restart } = await begin();
    await Account.at("ada").cast("credit", 100, { id: "gift" });
    await Account.at("ada").call("pay", { to: "joe", amount: 5 }, { id: "order" });
    expect(await Account.at("joe").call("balance")).toBe(5);
    await restart();
    await Account.at("ada").cast("credit", 100, { id: "gift" });
    await Account.at("ada").call("pay", { to: "joe", amount: 5 }, { id: "order" });
    expect([await Account.at("ada").call("balance"), await Account.at("joe").call("balance")]).toEqual([95, 5]);
    expect(logs).toEqual([]);
  });

  test.each(Object.keys(styles))("a %s turn that throws or fails changes nothing", async (style) => {
    const { restart } = await begin();
    const box = Box.at("box");
    const meddle = (end) =>
      styles[style]((ctx) => {
        ctx.state.push("dirty");
        ctx.cast(Box.at("other"), "push", "dirty");
        ctx.setTimer("timer", 0, "push", "dirty");
        return end(ctx);
      });
    const bug = new Error("bug");
    const outcomes = await Promise.allSettled([
      box.call(
        "run",
        styles[style]((ctx) => ctx.state.push("before")),
      ),
      box.call(
        "run",
        meddle(() => {
          throw bug;
        }),
      ),
      box.call(
        "run",
        meddle((ctx) => ctx.fail("no")),
      ),
      box.call(
        "run",
        styles[style]((ctx) => ctx.state.push("after")),
      ),
    ]);
    expect(outcomes).toMatchObject([
      { value: 1 },
      { reason: { code: "exited", cause: bug } },
      { reason: "no" },
      { value: 2 },
    ]);
    await restart();
    expect([await box.call("get"), await Box.at("other").call("get")]).toEqual([["before", "after"], []]);
  });

  test("repeats that race are run once, and a refusal is a first reply too", async () => {
    const { restart } = await begin();
    const ada = Account.at("ada");
    expect(await Promise.all([1, 2, 3].map(() => ada.call("add", 1, { id: "one" })))).toEqual([1, 1, 1]);
    const overdraw = () => ada.call("pay", { to: "joe", amount: 5 }, { id: "order" });
    await expect(overdraw()).rejects.toThrow("insufficient funds");
    await ada.call("add", 10);
    await restart();
    const error = await overdraw().catch((error) => error);
    expect([error instanceof RangeError, error.code, error.message]).toEqual([true, "funds", "insufficient funds"]);
    await expect(ada.call("balance", undefined, { id: "one" })).rejects.toThrow('was used for the call "add"');
    expect(await Account.at("joe").call("add", 7, { id: "one" })).toBe(7);
    expect(await ada.call("balance")).toBe(11);
  });

  test("an id is forgotten after keepIds", async () => {
    await begin([Account], { keepIds: 20 });
    await Account.at("ada").call("add", 1, { id: "one" });
    await delay(40);
    expect(await Account.at("ada").call("add", 1, { id: "one" })).toBe(2);
  });

  test("one sender's casts and calls keep their order, through many pages", async () => {
    await begin();
    const numbers = Array.from({ length: 350 }, (_, n) => n);
    const casts = numbers.map((n) => Box.at("direct").cast("push", n, n % 2 ? { id: `id${n}` } : {}));
    const between = Box.at("direct").call("get");
    await Promise.all([...casts, Box.at("direct").cast("push", "later")]);
    expect(await between).toEqual(numbers);
    await Promise.all(numbers.map((n) => Box.at("sender").call("run", (ctx) => ctx.cast(Box.at("sink"), "push", n))));
    expect(await Box.at("sink").call("get")).toEqual(numbers);
  });

  test("timers are replaced, cancelled, set from their own handler, and fire after downtime", async () => {
    const { restart } = await begin();
    const box = Box.at("box");
    await Promise.all([
      box.call("run", (ctx) => ctx.setTimer("a\0", 200, "push", "replaced in the same commit")),
      box.call("run", (ctx) => ctx.setTimer("a\0", 200, "push", "replaced later")),
      box.call("run", (ctx) => ctx.setTimer("b", 200, "push", "cancelled")),
    ]);
    await box.call("run", (ctx) => {
      ctx.setTimer("a\0", 200, "push", "kept");
      ctx.cancelTimer("b");
      ctx.setTimer("again", 210, "again", { left: 2, ms: 5 });
    });
    await restart(undefined, () => delay(220));
    await until(() => meter("Box").totals.turns >= 4);
    expect(await box.call("get")).toEqual(["kept", 2, 1, 0]);
  });

  test("delete removes the state and the timers, and a read stores nothing", async () => {
    const { restart } = await begin();
    await Box.at("read").call("get");
    await Box.at("box").call("run", (ctx) => {
      ctx.state.push("old");
      ctx.setTimer("old", 300, "push", "old timer");
    });
    await Box.at("box").call("run", (ctx) => ctx.delete());
    expect((await Box.keys()).keys).toEqual([]);
    await restart(undefined, () => delay(300));
    expect(await Box.at("box").call("get")).toEqual([]);
    expect(meter("Box").totals.commits).toBe(0);
  });

  test("a cast that keeps throwing holds back later ones, is parked, and can be retried or dropped", async () => {
    let isMended = false;
    const Fussy = defineEntity({
      name: "Fussy",
      init: () => [],
      calls: { get: (ctx) => ctx.state, later: (ctx) => ctx.setTimer("tick", 0, "take", "bad timer") },
      casts: {
        async take(ctx, item: string) {
          ctx.state.push(item);
          if (item.startsWith("bad") && !isMended) throw new Error("no\0good");
        },
      },
    });
    const parked = record("castParked");
    await begin([Fussy], { retry: { attempts: 3, min: 10 } });
    const fussy = Fussy.at("it's");
    await Promise.all(["first", "bad 1", "second", "bad 2"].map((item) => fussy.cast("take", item)));
    await until(() => parked.length === 2);
    await fussy.call("later");
    await until(() => parked.length === 3);
    expect(await fussy.call("get")).toEqual(["first", "second"]);
    expect(meter("Fussy").totals).toMatchObject({ errors: 9, parked: 3 });
    const page = await Fussy.parked({ limit: 2 });
    expect(page.casts).toMatchObject([
      {
        id: parked[0].id,
        key: "it's",
        request: "take",
        payload: "bad 1",
        attempts: 3,
        error: expect.stringContaining("good"),
      },
      { payload: "bad 2", timer: undefined },
    ]);
    expect(await Fussy.parked({ after: page.next })).toMatchObject({ casts: [{ timer: "tick" }], next: undefined });
    isMended = true;
    const [one, two] = page.casts.map(({ id }) => id);
    expect([await Fussy.dropParked(one), await Fussy.retryParked(one), await Fussy.retryParked(two)]).toEqual([
      true,
      false,
      true,
    ]);
    expect(await fussy.call("get")).toEqual(["first", "second", "bad 2"]);
  });

  test("any string is a key or an id, and keys are listed in pages", async () => {
    const { restart } = await begin();
    const keys = [
      "",
      " ",
      "a",
      "A",
      "a ",
      "'; DROP TABLE x; --",
      '"',
      "%",
      "_",
      "\0",
      "a\0b",
      "\\",
      "\\u0000",
      "é",
      "e\u0301",
      "😀",
      "\ud83d",
      "\ude00",
      "NULL",
      "{a,b}",
      "1",
      "01",
      "__proto__",
      "\0".repeat(256),
    ];
    const add = (key, n) => Account.at(key).call("add", n + 1, { id: `${key}\ud800`.slice(-128) });
    await Promise.all(keys.map(add));
    await restart();
    await Promise.all(keys.map(add));
    expect(await Promise.all(keys.map((key) => Account.at(key).call("balance")))).toEqual(keys.map((_, n) => n + 1));
    const listed = [];
    let after: string | undefined;
    do {
      const page = await Account.keys({ after, limit: 1 });
      listed.push(...page.keys);
      after = page.next;
    } while (after !== undefined);
    expect(listed.toSorted()).toEqual(keys.toSorted());
  });

  test("values come back the same, as a state, a payload and a reply", async () => {
    const { restart } = await begin();
    const value = () => ({
      z: [1.5, -0, Number.NaN, -Infinity, 1e308, null, undefined, true, 2n ** 80n],
      a: ["", 'é😀"\\\n', "\0", "\ud800", "\\u0000", "$beamish"],
      dates: [new Date(0), new Date(8.64e15)],
      map: new Map([[{ key: 1 }, new Set([undefined, new Date(5)])]]),
      bytes: [Buffer.from("abc"), new Uint8Array([1, 2, 3]).subarray(1), new ArrayBuffer(2)],
      odd: [{ $beamish: "Date", value: 1 }, { "\0": 1 }, JSON.parse('{"__proto__":{"x":1}}'), { gone: undefined }],
      bare: Object.assign(Object.create(null), { a: 1 }),
    });
    await Box.at("state").call("set", value());
    await Box.at("payload").cast("push", value());
    await Box.at("reply").call("run", value, { id: "id" });
    await restart();
    const state = await Box.at("state").call("get");
    expect(state).toStrictEqual(value());
    expect(Object.keys(state)).toEqual(Object.keys(value()));
    expect(Object.getPrototypeOf(state.bare)).toBe(null);
    expect(await Box.at("payload").call("get")).toStrictEqual([value()]);
    expect(await Box.at("reply").call("run", () => 0, { id: "id" })).toStrictEqual(value());
  });

  test("states of every shape, and of several types and versions, can share a commit", async () => {
    const calls = { get: (ctx) => ctx.state, set: (ctx, state) => void Object.assign(ctx, { state }) };
    const types = [1, 1, 2].map((version, n) => defineEntity({ name: `Type${n}`, version, init: () => "new", calls }));
    const states = [null, true, 1e21, 0.1, "", '{"a": 1}', '\u0001"\\\u2028', [], { b: 1, a: [{}] }, undefined];
    const all = (request) =>
      Promise.all(types.flatMap((type) => states.map((state, n) => type.at(`\u0001\n"${n}`).call(request, state))));
    const { restart } = await begin(types);
    await all("get");
    const { commits } = meter("Type0").totals;
    await all("set");
    expect(meter("Type0").totals.commits).toBe(commits + 1);
    await restart();
    expect(await all("get")).toStrictEqual(types.flatMap(() => states));
  });

  test("keys with escapes come back the same, whatever has been parsed before", async () => {
    const { restart } = await begin();
    const names = ["\\", "\n", '"', "\u0001", "x\\n", "x\ny", '\\":', "\\\\"];
    const value = () =>
      names.map((name) => ({ first: `${name}":`, [name]: [{ at: new Date(0), [name]: name }], z: 1 }));
    await Box.at("state").call("set", value());
    await Box.at("payload").cast("push", value());
    await Box.at("reply").call("run", value, { id: "id" });
    await restart();
    expect(JSON.stringify(await Box.at("state").call("get"))).toBe(JSON.stringify(value()));
    expect(await Box.at("payload").call("get")).toStrictEqual([value()]);
    expect(await Box.at("reply").call("run", () => 0, { id: "id" })).toStrictEqual(value());
  });

  test("an old state is migrated; one that is newer, or whose migration throws, is refused and left", async () => {
    const spec = { name: "Account", init: () => ({ cents: 0 }), calls: { get: (ctx) => ctx.state } };
    const migrate = async ({ balance }, from) =>
      balance === 13 ? Promise.reject(new Error("unlucky")) : { cents: balance * 100, from };
    const Next = defineEntity({ ...spec, version: 2, migrate });
    const { restart } = await begin([Account]);
    await Promise.all([Account.at("ada").call("add", 2), Account.at("joe").call("add", 13)]);
    await restart([defineEntity({ ...spec, version: 2 })]);
    await expect(Next.at("ada").call("get")).rejects.toThrow("there is no `migrate`");
    await restart([Next]);
    expect(await Next.at("ada").call("get")).toEqual({ cents: 200, from: 1 });
    await expect(Next.at("joe").call("get")).rejects.toMatchObject({
      code: "unreadable",
      cause: { message: "unlucky" },
    });
    await restart([Account]);
    await expect(Account.at("ada").call("add", 1)).rejects.toThrow("has version 2, but this code has only 1");
    expect(await Account.at("joe").call("balance")).toBe(13);
    await restart([Next]);
    expect(await Next.at("ada").call("get")).toEqual({ cents: 200, from: 1 });
  });

  test("far more keys than may be loaded pay each other, and lose nothing", async () => {
    await begin([Account], { maxLoaded: 8 });
    const accounts = Array.from({ length: 700 }, (_, n) => Account.at(`key ${n}`));
    await Promise.all(accounts.map((account) => account.cast("credit", 10)));
    await Promise.all(accounts.map((account, n) => account.call("pay", { to: `key ${(n * 3) % 700}`, amount: 4 })));
    expect(new Set(await Promise.all(accounts.map((account) => account.call("balance"))))).toEqual(new Set([10]));
    await expect.poll(() => meter("Account")).toMatchObject({ loaded: 8, pending: 0 });
  });

  describe("what was parked because the code was too old", () => {
    const spec = {
      name: "Notes",
      init: () => [],
      calls: { get: (ctx) => ctx.state, run: (ctx, handler) => handler(ctx) },
      casts: { relay: () => Box.at("box").cast("none"), broken: () => Promise.reject(new Error("a bug")) },
    };
    const newer = { ...spec, casts: { ...spec.casts, note: (ctx, note) => void ctx.state.push(note) } };
    const KEY = "a \\ 'key' \0";
    const parkedOf = async (Notes) => (await Notes.parked()).casts.map(({ request }) => request).sort();

    async function rollBack(first, old) {
      const { restart } = await begin([first, Box], { retry: { attempts: 1 } });
      await first.at(KEY).call("run", (ctx) => {
        ctx.state.push(0);
        for (const note of [1, 2, 3]) ctx.setTimer(`${note}`, 300, "note", note);
      });
      await restart([old, Box]);
      await Promise.all(["relay", "broken"].map((request) => old.at("other").cast(request)));
      await until(async () => (await parkedOf(old)).length === 5);
      return restart;
    }

    test.each([
      ["handler", newer, spec],
      ["version", { ...newer, version: 2 }, newer],
    ])("is retried in order, and nothing else is, when the %s is back", async (_, firstSpec, oldSpec) => {
      const [First, Old] = [defineEntity(firstSpec), defineEntity(oldSpec)];
      const restart = await rollBack(First, Old);
      await restart([Old, Box]);
      expect([(await parkedOf(Old)).length, meter("Notes").totals.turns]).toEqual([5, 0]);
      await restart([First, Box]);
      expect(await First.at(KEY).call("get")).toEqual([0, 1, 2, 3]);
      expect([await parkedOf(First), meter("Notes").totals.turns]).toEqual([["broken", "relay"], 4]);
    });

    test("is retried after a hot upgrade", async () => {
      const Old = defineEntity(spec);
      await rollBack(defineEntity(newer), Old);
      await upgrade(Old, defineEntity(newer));
      await expect.poll(() => Old.at(KEY).call("get"), { timeout: 5000 }).toEqual([0, 1, 2, 3]);
    });
  });

  test("erase removes a key that can't be loaded, with its casts and timers, and leaves the others", async () => {
    const Newer = defineEntity({
      name: "Box",
      version: 2,
      init: () => ["newer"],
      calls: { run: (ctx, handler) => handler(ctx) },
      casts: { push() {} },
    });
    const { restart } = await begin([Newer], { retry: { attempts: 1 } });
    await Newer.at("bad").call("run", (ctx) => ctx.state.push(1) && ctx.setTimer("timer", 1000, "push", "timer"));
    await restart([Box]);
    await Box.at("good").call("set", ["kept"]);
    await Box.at("bad").cast("push", "cast");
    expect(await codeOf(Box.at("bad").call("get"))).toBe("unreadable");
    expect([await Box.erase("bad"), await Box.erase("bad")]).toEqual([true, false]);
    expect([(await Box.keys()).keys, (await Box.parked()).casts]).toEqual([["good"], []]);
    await delay(1200);
    expect([await Box.at("bad").call("get"), await Box.at("good").call("get")]).toEqual([[], ["kept"]]);
  });

  test("a handler that erases keys of its own shard comes to an end", async () => {
    await begin();
    const keys = Array.from({ length: 100 }, (_, key) => `${key}`);
    await Promise.all([...keys, "admin"].map((key) => Box.at(key).call("set", [1])));
    const eraseAll = () => Promise.all([...keys, "admin"].map((key) => Box.erase(key, { timeout: 20_000 })));
    await Box.at("admin").call("run", eraseAll, { timeout: 20_000 });
    expect((await Box.keys()).keys).toEqual([]);
  });

  test("erase ends a turn that hangs, and forgets what was loaded", async () => {
    const runs = [];
    const Stuck = defineEntity({
      name: "Stuck",
      init: () => 0,
      calls: { add: (ctx) => ++ctx.state },
      casts: { hang: (ctx) => runs.push(ctx.signal) && ctx.self.sleep(3_600_000) },
    });
    await begin([Stuck]);
    await Stuck.at("a").call("add");
    await Stuck.at("a").cast("hang");
    await until(() => runs.length > 0);
    await Stuck.erase("a");
    expect(await Stuck.at("a").call("add")).toBe(1);
    expect(runs.map(({ aborted }) => aborted)).toEqual([true]);
  });

  jobSuite(begin, logs);
  logSuite(begin, create.hasSql);

  if (!create.hasSql) return logs;

  describe("with SQL", () => {
    test("plain data can be queried", async () => {
      const { sql } = await begin();
      await Box.at("ada").call("set", { name: "Ada", odd: "\0" });
      expect(await sql("SELECT key, version, state ->> 'name' AS name FROM beamish_entities")).toEqual([
        { key: "ada", version: 1, name: "Ada" },
      ]);
    });

    test("a damaged row fails its key alone, is left as it was, and serves once it is mended", async () => {
      const { sql, restart } = await begin();
      await Promise.all(["ada", "joe"].map((key) => Account.at(key).call("add", 1)));
      const damaged = '{"balance":{"$beamish":"Nothing"}}';
      await restart(undefined, () => sql(`UPDATE beamish_entities SET state = '${damaged}' WHERE key = 'ada'`));
      await expect(Account.at("ada").call("add", 1)).rejects.toMatchObject({
        code: "unreadable",
        message: expect.stringContaining('Account "ada"'),
      });
      expect(await Account.at("joe").call("add", 1)).toBe(2);
      expect(await sql("SELECT CAST(state AS text) AS state FROM beamish_entities WHERE key = 'ada'")).toEqual([
        { state: damaged },
      ]);
      await sql(`UPDATE beamish_entities SET state = '{"balance": 7}' WHERE key = 'ada'`);
      expect(await Account.at("ada").call("balance")).toBe(7);
    });

    test("a newer format is refused", async () => {
      const { sql, restart } = await begin();
      const error = await restart(undefined, () => sql("UPDATE beamish_format SET version = 2")).catch(
        (error) => error,
      );
      expect(error.cause).toMatchObject({ code: "unreadable", message: expect.stringContaining("a newer Beamish") });
      expect(await sql("SELECT version FROM beamish_format")).toEqual([{ version: 2 }]);
    });

    test("an owner whose epoch has passed answers no read and commits no write from what it remembers", async () => {
      const { sql } = await begin();
      await Account.at("ada").call("add", 1);
      const usurp = (balance) =>
        sql(
          `UPDATE beamish_shards SET epoch = epoch + 1, owner = NULL; UPDATE beamish_entities SET state = '{"balance":${balance}}'`,
        );
      await usurp(10);
      expect(await Account.at("ada").call("balance")).toBe(10);
      await usurp(20);
      expect(await Account.at("ada").call("add", 1)).toBe(21);
    });

    test("while commits fail, requests fail clearly, and then service resumes", async () => {
      const { sql } = await begin();
      const errors = record("storeError");
      await Account.at("ada").call("add", 1);
      await sql("ALTER TABLE beamish_entities RENAME TO elsewhere");
      for (let n = 0; n < 3; n++) expect(await codeOf(Account.at("ada").call("add", 1))).toBe("unavailable");
      expect(meter("Account").storeError).toContain("beamish_entities");
      await sql("ALTER TABLE elsewhere RENAME TO beamish_entities");
      expect(await Account.at("ada").call("add", 1)).toBe(2);
      expect([errors.length, meter("Account").storeError]).toEqual([1, undefined]);
    });

    test("expired ids are deleted", async () => {
      const { sql, restart } = await begin([Account], { keepIds: 1 });
      await Promise.all(Array.from({ length: 2500 }, (_, n) => Account.at("ada").call("add", 1, { id: `${n}` })));
      await restart();
      await expect.poll(() => sql("SELECT id FROM beamish_replies LIMIT 1"), { timeout: 10_000 }).toEqual([]);
    });
  });

  return logs;
}
