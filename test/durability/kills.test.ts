import { execFileSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { rmSync, statSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { newFile } from "../../packages/entities/test/support.ts";
import { launch, sharedPostgres } from "./support.ts";
import { beginTraffic } from "./traffic.ts";

const postgres = sharedPostgres();

test.each([
  ["SQLite", 20, async () => ({ file: newFile() })],
  ["PostgreSQL", 12, async () => ({ postgres: await postgres().newDatabase(), lease: 500 })],
])("on %s, every request, cast and timer counts once through %i SIGKILLs", async (_store, kills, create) => {
  const settings = await create();
  const nodes = [await launch(settings)];
  const traffic = beginTraffic(nodes);
  const restarts = [];
  for (let n = 0; n < kills; n++) {
    await delay(randomInt(300));
    await nodes.pop().end("SIGKILL");
    const began = performance.now();
    nodes.push(await launch(settings));
    await nodes[0].run("call", "account 0", "read", undefined, { timeout: 30_000 });
    restarts.push(Math.round(performance.now() - began));
  }
  console.log(
    `From a kill to the first answer, with Node's own start: ${restarts.sort((a, b) => a - b).join(", ")} ms`,
  );
  expect((await traffic.audit()).failures.length).toBeGreaterThan(0);
});

test("while a SQLite file can't grow, requests fail clearly, and afterwards the books balance", async () => {
  const file = newFile();
  const node = await launch({ file });
  const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${node.pid}`, `--fsize=${bytes}:`]);
  // Not on a page's boundary, so that the write that meets it is torn.
  limitFiles(statSync(`${file}-wal`).size + 100_001);
  const traffic = beginTraffic([node]);
  const pay = () => node.run("call", "other", "pay", { to: "other", amount: 1 }).catch((error) => error);
  await expect.poll(pay, { timeout: 20_000 }).toMatchObject({ code: "unavailable", cause: "disk I/O error" });
  await delay(1000);
  limitFiles("unlimited");
  await traffic.flows();
  const { failures } = await traffic.audit();
  expect(failures.map(({ code }) => code)).toContain("unavailable");
  expect(failures.filter(({ code }) => code !== "unavailable" && code !== "timeout")).toEqual([]);
});

test("a second program is refused a SQLite file, and even with the lock deleted no request counts twice", async () => {
  const file = newFile();
  const nodes = [await launch({ file })];
  await expect(launch({ file })).rejects.toMatchObject({
    code: "start_failed",
    cause: expect.stringContaining("is in use"),
  });
  rmSync(`${file}-lock`);
  nodes.push(await launch({ file }));
  const traffic = beginTraffic(nodes, { clients: 4 });
  await delay(3000);
  await nodes.pop().end("SIGKILL");
  await traffic.audit();
});

test("of two programs on PostgreSQL that are no nodes, the second stands by until the first stops", async () => {
  const settings = { postgres: await postgres().newDatabase() };
  const [first, second] = [await launch(settings), await launch(settings)];
  expect(await second.run("logs")).toEqual([expect.stringContaining("stands by")]);
  await expect(second.run("call", "ada", "read", undefined, { timeout: 300 })).rejects.toThrow("`startNode`");
  const waiting = second.run("call", "ada", "pid");
  expect(await first.end("SIGTERM")).toBe(0);
  expect(await waiting).toBe(second.pid);
});

test.each([
  ["SQLite", async () => ({ file: newFile() })],
  ["PostgreSQL", async () => ({ postgres: await postgres().newDatabase(), lease: 300 })],
])("on %s, a cast that ends the program is parked, and none of the slow ones beside it", async (_store, create) => {
  const settings = { ...(await create()), retry: { attempts: 3 } };
  const bystanders = ["a", "b", "c"];
  const first = await launch(settings);
  await Promise.all(bystanders.map((key) => first.run("cast", key, "slowNote", 700)));
  await first.run("cast", "culprit", "die", 300);
  await first.run("cast", "culprit", "note", "behind it");
  await first.ended;

  const notesOf = (node, key) =>
    node.run("call", key, "read", undefined, { timeout: 20_000 }).then(({ notes }) => notes);
  let deaths = 1;
  for (; deaths < 10; deaths++) {
    const node = await launch(settings);
    const notes = await Promise.all([...bystanders, "culprit"].map((key) => notesOf(node, key))).catch(() => {});
    if (notes === undefined) continue;
    expect(notes).toEqual([[700], [700], [700], ["behind it"]]);
    expect((await node.run("parked")).casts).toMatchObject([{ key: "culprit", request: "die" }]);
    break;
  }
  expect(deaths).toBe(4);
});
