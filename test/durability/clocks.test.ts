import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { newFile } from "../../packages/entities/test/support.ts";
import { launch, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
const HOUR = 3_600_000;
const payment = ["call", "ada", "pay", { to: "joe", amount: 1 }, { id: "once", timeout: 20_000 }] as const;

test.each([
  ["slow", -HOUR, 0],
  ["fast", 0, HOUR],
])("an id is kept from one owner to the next, though a clock is an hour %s", async (_, first, second) => {
  const settings = { postgres: await postgres().newDatabase(), lease: 500, keepIds: 600_000 };
  const owner = await launch({ ...settings, clock: first });
  expect(await owner.run(...payment)).toBe(1);
  await owner.end("SIGKILL");
  const successor = await launch({ ...settings, clock: second });
  expect(await successor.run(...payment)).toBe(1);
});

test.each([
  ["SQLite", async () => ({ file: newFile() })],
  ["PostgreSQL", async () => ({ postgres: await postgres().newDatabase() })],
])("on %s, timers fire after the clock has stepped back an hour and been put right", async (_, create) => {
  const node = await launch(await create());
  const pay = () => node.run("call", "ada", "pay", { to: "joe", amount: 99 });
  const fired = async () => (await node.run("call", "ada", "read")).timers;
  await pay();
  await node.run("shiftClock", -HOUR);
  await pay();
  await delay(2500);
  await node.run("shiftClock", 0);
  await pay();
  // A call would fire overdue timers itself, so the turns are counted first: three payments, credits and timers.
  await expect.poll(async () => (await node.run("meter")).totals.turns, { timeout: 5000 }).toBe(9);
  expect(await fired()).toBe(3);
});
