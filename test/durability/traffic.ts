/** Payments and reads from many clients, with a record of when each began and ended, and the audit of that record. */

import { randomInt } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { expect } from "vitest";
import type { TestNode } from "./support.ts";

const pick = <T>(list: T[]) => list[randomInt(Math.max(list.length, 1))];

/** `nodes` is the list of those to ask, which the test changes. Unless it `insists`, nothing has an id, or may fail. */
export function beginTraffic(nodes: TestNode[], { insists = true, clients = 20, prefix = "account" } = {}) {
  const keys = Array.from({ length: 40 }, (_, n) => `${prefix} ${n}`);
  const history = [];
  const failures = [];
  let isOver = false;

  async function ask(key, request, payload, id) {
    if (!insists) return pick(nodes).run("call", key, request, payload);
    for (; ; await delay(20)) {
      const answer = pick(nodes)?.run("call", key, request, payload, { id, timeout: 2000 });
      // A frozen node times nothing out. It runs what it was asked when it wakes, long after the repeat.
      const outcome = await Promise.race([answer?.catch((error) => void failures.push(error)), delay(2500)]);
      if (outcome !== undefined) return outcome;
    }
  }

  async function client(name: number) {
    for (let n = 0; !isOver; n++) {
      const [key, began] = [pick(keys), performance.now()];
      const payment = n % 2 === 0 ? { to: pick(keys), amount: randomInt(1, 100) } : undefined;
      const count = payment
        ? await ask(key, "pay", payment, `${name}/${n}`)
        : (await ask(key, n % 4 === 1 ? "read" : "peek")).count;
      history.push({ key, payment, count, began, ended: performance.now() });
    }
  }
  const running = Promise.all(Array.from({ length: clients }, (_, name) => client(name)));
  running.catch(() => {});

  return {
    /** Waits until every account has answered a request that began after this. */
    async flows() {
      const [since, from] = [performance.now(), history.length];
      const answered = () =>
        new Set(history.slice(from).flatMap(({ key, began }) => (began > since ? [key] : []))).size;
      await Promise.race([running, expect.poll(answered, { timeout: 60_000 }).toBe(keys.length)]);
    },
    async audit() {
      isOver = true;
      await running;
      const payments = history.filter(({ payment }) => payment);
      const read = () => Promise.all(keys.map((key) => ask(key, "read")));
      await expect.poll(read, { timeout: 30_000 }).toMatchObject(keys.map((key) => booksOf(key, payments)));
      expect((await read()).reduce((sum, { balance }) => sum + balance, 0)).toBe(0);
      for (const key of keys) checkOrder(history.filter((entry) => entry.key === key));
      const slowest = Math.round(history.reduce((most, { began, ended }) => Math.max(most, ended - began), 0));
      console.log(`${history.length} requests, ${failures.length} repeats; the slowest took ${slowest} ms`);
      return { failures };
    },
  };
}

function booksOf(key, payments) {
  const paid = payments.filter((entry) => entry.key === key);
  const received = payments.filter(({ payment }) => payment.to === key);
  const sum = (list) => list.reduce((total, { payment }) => total + payment.amount, 0);
  return {
    balance: sum(received) - sum(paid),
    count: paid.length,
    timers: paid.length,
    credits: received.length,
    disorder: 0,
  };
}

/** One key's history is that of a counter: each payment has the next number, and nobody sees less than was told before. */
function checkOrder(history) {
  const numbers = history.flatMap(({ payment, count }) => (payment ? [count] : [])).sort((one, other) => one - other);
  expect(numbers).toEqual(numbers.map((_, index) => index + 1));
  const byEnd = history.toSorted((one, other) => one.ended - other.ended);
  let [told, next] = [0, 0];
  const stale = [];
  for (const entry of history.toSorted((one, other) => one.began - other.began)) {
    while (byEnd[next].ended < entry.began) told = Math.max(told, byEnd[next++].count);
    if (entry.count < told + (entry.payment ? 1 : 0)) stale.push({ ...entry, told });
  }
  expect(stale).toEqual([]);
}
