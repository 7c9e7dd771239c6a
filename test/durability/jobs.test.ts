import { randomInt } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { newFile } from "../../packages/entities/test/support.ts";
import { clusterOn, spread, TRANSPORTS } from "./cluster.ts";
import { askAny, launch, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
const KEYS = Array.from({ length: 30 }, (_, n) => `key ${n}`);

/** Starts jobs through `nodes`, which the test changes, and cancels some. */
function beginJobs(nodes, journal) {
  const answered = [];
  let isOver = false;
  const ask = (key, request, payload, id) => askAny(nodes, "call", key, request, payload, { id, timeout: 2000 });
  async function client(first) {
    for (let n = first; !isOver; n += 4) {
      const key = KEYS[randomInt(KEYS.length)];
      const id = await ask(key, "start", n, `start ${n}`);
      if (id !== undefined) answered.push(id);
      await delay(randomInt(40));
      if (id !== undefined && n % 5 === 0) await ask(key, "cancel", id, `cancel ${n}`);
    }
  }
  const running = Promise.all([0, 1, 2, 3].map(client));
  return {
    async flows() {
      const before = answered.length;
      await expect.poll(() => answered.length, { timeout: 60_000 }).toBeGreaterThan(before + 20);
    },
    async audit() {
      isOver = true;
      await running;
      const books = async (field) =>
        (await Promise.all(KEYS.map((key) => ask(key, "books")))).flatMap((one) => one[field]);
      const [started, cancelled] = [await books("started"), await books("cancelled")];
      expect(started.sort()).toEqual(answered.sort());
      const expected = started.filter((id) => !cancelled.includes(id));
      await expect
        .poll(async () => (await books("outcomes")).map(({ id }) => id).sort(), { timeout: 60_000 })
        .toEqual(expected);

      const lines = readFileSync(journal, "utf8").trim().split("\n");
      const lastAttempts = new Map();
      for (const [id, attempt] of lines.map((line) => line.split(" ")))
        lastAttempts.set(id, Math.max(lastAttempts.get(id) ?? 0, Number(attempt)));
      expect([...lastAttempts.keys()].filter((id) => !started.includes(id))).toEqual([]);
      expect((await books("outcomes")).filter(({ id, attempt }) => attempt !== lastAttempts.get(id))).toEqual([]);
      console.log(`${started.length} jobs, ${cancelled.length} cancelled, ${lines.length} runs`);
      expect(cancelled.length).toBeGreaterThan(0);
    },
  };
}

describe.each([
  ["SQLite", async () => ({ file: newFile() })],
  ["PostgreSQL", async () => ({ postgres: await postgres().newDatabase(), lease: 500 })],
])("on %s", (_, create) => {
  test("every committed job has exactly one outcome through SIGKILLs", async () => {
    const settings = { ...(await create()), journal: newFile() };
    const nodes = [await launch(settings)];
    const jobs = beginJobs(nodes, settings.journal);
    for (let n = 0; n < 10; n++) {
      await jobs.flows();
      await nodes.pop().end("SIGKILL");
      nodes.push(await launch(settings));
    }
    await jobs.audit();
  });

  test("a job that ends the program uses an attempt each time, and fails", async () => {
    const settings = { ...(await create()), journal: newFile() };
    const first = await launch(settings);
    await first.run("call", "key", "die").catch(() => {});
    await first.ended;
    for (const _ of [2, 3])
      await launch(settings).then(
        ({ ended }) => ended,
        () => {},
      );
    const last = await launch(settings);
    await expect
      .poll(async () => (await last.run("call", "key", "books")).outcomes, { timeout: 20_000 })
      .toEqual([expect.stringContaining("Does it end the program?")]);
    expect(readFileSync(settings.journal, "utf8")).toBe("1\n2\n3\n");
  });
});

test.each(TRANSPORTS)(
  "on three nodes over %s, so they have through freezes, a kill and rolling restarts",
  async (kind) => {
    const journal = newFile();
    const { start, startThree } = await clusterOn(postgres(), kind, { journal, lease: 1500, heartbeatTimeout: 2000 });
    const nodes = await startThree();
    const jobs = beginJobs(nodes, journal);
    for (const frozen of nodes.slice(0, 2)) {
      await spread(nodes, [21, 21, 22]);
      await jobs.flows();
      frozen.signal("SIGSTOP");
      await spread(
        nodes.filter((node) => node !== frozen),
        [32, 32],
      );
      await delay(500);
      frozen.signal("SIGCONT");
    }
    for (const signal of ["SIGKILL", "SIGTERM", "SIGTERM", "SIGTERM"]) {
      await jobs.flows();
      await nodes.shift().end(signal);
      nodes.push(await start());
    }
    await jobs.audit();
  },
);

test("a node that joins gets shards that have no running job", async () => {
  const { start } = await clusterOn(postgres(), "PostgreSQL", { code: "extended" });
  const first = await start("first");
  await Promise.all(KEYS.map((key) => first.run("call", key, "startNote", 3_600_000)));
  await spread([first, await start("second")], [32, 32]);
  expect((await first.run("meter")).jobs).toMatchObject([{ running: KEYS.length }]);
});

test("jobs that wait in the shards of older code go to a node that has them", async () => {
  const { start } = await clusterOn(postgres(), "PostgreSQL");
  const [old, first] = [await start("old"), await start("first", { code: "extended" })];
  const keys = KEYS.slice(0, 12);
  await Promise.all(keys.map((key) => first.run("call", key, "startNote", 3000)));
  await first.end("SIGTERM");
  await spread([old], [64]);
  await start("second", { code: "extended" });
  const notesOf = async (key) => (await old.run("call", key, "peek")).notes;
  await expect.poll(() => Promise.all(keys.map(notesOf)), { timeout: 30_000 }).toEqual(keys.map(() => ["attempt 1"]));
});
