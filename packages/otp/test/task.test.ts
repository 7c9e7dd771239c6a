import { runInNewContext } from "node:vm";
import { exited, isAlive, processes, send, spawn } from "beamish";
import { Task } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { boom, gate, never } from "./workers.ts";

freshRuntime();

async function collect(results) {
  const all = [];
  for await (const result of results) all.push(result);
  return all;
}

function endless() {
  const source = {
    taken: 0,
    closed: 0,
    next: () => ({ done: false, value: source.taken++ }),
    return: () => ({ done: true, value: source.closed++ }),
    [Symbol.iterator]: () => source,
  };
  return source;
}

describe("a task", () => {
  test("gives what its body returns, of any kind, also long afterwards", async () => {
    const echo = function* (self) {
      return yield* self.receive();
    };
    const tasks = await Promise.all(
      [() => 1, async () => 2, echo, (self) => self.become(() => 4)].map((work) => Task.start(work)),
    );
    send(tasks[2].pid, 3);
    await settle();
    expect(await Promise.all(tasks.map((task) => task.result()))).toEqual([1, 2, 3, 4]);
  });

  test("rejects with the error that it threw, from any realm, or else with `exited`", async () => {
    const outcome = async (thrown) => (await Task.start(() => Promise.reject(thrown))).result();
    for (const error of [new Error("boom"), runInNewContext("new Error('boom')")])
      await expect(outcome(error)).rejects.toBe(error);
    await expect(outcome("text")).rejects.toMatchObject({ code: "exited", cause: "text" });
  });

  test("aborts its signal when cancelled, and spares its parent", async () => {
    const parent = spawn(never);
    const { open, wait } = gate();
    const task = await Task.start((self) => open(self.signal) ?? never(), { link: parent });
    const signal = await wait();
    task.cancel();
    await expect(task.result()).rejects.toMatchObject({ code: "cancelled" });
    await settle();
    expect([signal.aborted, isAlive(parent)]).toEqual([true, true]);
  });

  test("takes its parent down when it crashes", async () => {
    const parent = spawn(never);
    await Task.start(boom, { link: parent });
    expect(await exited(parent)).toMatchObject({ message: "boom" });
  });

  test("is ended by the timeout of `start`, but not by that of `result`", () =>
    simulate(async (sim) => {
      const [limited, free] = [await Task.start(never, { timeout: 2 }), await Task.start(never, { name: "free" })];
      await expect(limited.result()).rejects.toMatchObject({ code: "timeout" });
      await expect(Task.at("free").result({ timeout: 2 })).rejects.toMatchObject({ code: "timeout" });
      expect([processes(), sim.now()]).toEqual([[free.pid], 4]);
    }));

  test("ends with an `await using` block, finished or not", async () => {
    {
      await using _running = await Task.start(never);
      await using finished = await Task.start(() => 1);
      await finished.result();
    }
    expect(processes()).toEqual([]);
  });
});

describe("Task.map", () => {
  test("keeps the order, and runs exactly `concurrency` items at its busiest", async () => {
    const items = Array.from({ length: 200 }, (_, n) => n);
    let [running, most] = [0, 0];
    async function work(n) {
      most = Math.max(most, ++running);
      await new Promise((resolve) => setImmediate(n % 3 ? resolve : () => setImmediate(resolve)));
      running--;
      return n;
    }
    expect([await collect(Task.map(items, work, { concurrency: 4 })), most]).toEqual([items, 4]);
    expect(await collect(Task.map([], work))).toEqual([]);
  });

  test("gives results as they finish when it isn't ordered", async () => {
    const { open, wait } = gate();
    const results = Task.map(["slow", "fast"], (item) => (item === "slow" ? wait() : item), { ordered: false });
    expect((await results.next()).value).toBe("fast");
    open("slow");
    expect(await collect(results)).toEqual(["slow"]);
  });

  test("times each item out by itself, and reports every outcome when settled", () =>
    simulate(async (sim) => {
      const outcomes = await collect(
        Task.map([never, boom, () => 3], (work) => work(), { timeout: 200, settled: true }),
      );
      expect(sim.now()).toBe(200);
      expect(outcomes).toMatchObject([
        { item: never, reason: { code: "timeout" } },
        { reason: { message: "boom" } },
        { value: 3 },
      ]);
    }));

  test("starts nothing after a failure, cancels what follows it, and still gives what precedes it", async () => {
    const { open, wait } = gate();
    const source = endless();
    const results = Task.map(source, (n) => ([wait, boom, never][n] ?? Number)(), { concurrency: 3 });
    const first = results.next();
    await settle();
    expect([source.taken, source.closed, processes().length]).toEqual([3, 1, 1]);
    open("first");
    expect((await first).value).toBe("first");
    await expect(results.next()).rejects.toThrow("boom");
  });

  test("takes little from an endless source, and ends everything when the loop is left", async () => {
    const source = endless();
    for await (const _ of Task.map(source, (n) => (n === 0 ? n : never()), { concurrency: 2 })) {
      await settle();
      break;
    }
    await settle();
    expect(source.taken).toBeLessThanOrEqual(4);
    expect([source.closed, processes()]).toEqual([1, []]);
  });

  test("holds a bounded number of results behind a slow item", async () => {
    const source = endless();
    Task.map(source, (n) => (n === 0 ? never() : n))
      .next()
      .catch(() => {});
    for (let before = -1; before !== source.taken; await settle()) before = source.taken;
    expect(source.taken).toBeLessThan(1020);
  });

  test.each([true, false])("ends at once on `return` (a `next` is pending: %s)", async (pending) => {
    const source = endless();
    const results = Task.map(source, never);
    if (pending) results.next();
    await settle();
    await results.return();
    await settle();
    expect([source.closed, processes()]).toEqual([1, []]);
  });

  test("ends with the process whose signal it has", async () => {
    const owner = await Task.start((self) => collect(Task.map(endless(), never, { signal: self.signal })));
    await settle();
    expect(processes()).toHaveLength(11);
    owner.cancel();
    await settle();
    expect(processes()).toEqual([]);
  });

  test("throws a source's error after the items that it gave", async () => {
    async function* failing() {
      yield 1;
      boom();
    }
    const results = Task.map(failing(), (n) => n);
    expect((await results.next()).value).toBe(1);
    await expect(results.next()).rejects.toThrow("boom");
  });
});
