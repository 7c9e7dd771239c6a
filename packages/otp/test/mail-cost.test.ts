/** Work grows in line with the mail. At this size, quadratic work takes minutes, and so fails by the time limit. */

import { exited, inspect, send, spawn, spawnWith } from "beamish";
import { defineMachine, defineServer, Task } from "beamish/otp";
import { expect, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";

freshRuntime();
vi.setConfig({ testTimeout: 5000 });

const SIZE = 150_000;
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);
const resultOf = async (work) => (await Task.start(work)).result();

function sendAll(to, types: string[], count: number): void {
  for (let n = 0; n < count; n++) for (const type of types) send(to, { type, n });
}

test.each([
  ["each commit before its data", ["data", "commit"], ["commit", "data"]],
  ["each commit, and then whatever is oldest", ["data", "commit"], ["commit", undefined]],
  ["three types backwards", ["a", "b", "c"], ["c", ["b", "absent"], "a"]],
  ["one type, past others that stay", ["noise", "data"], ["data"]],
])("receiving %s", async (_, sent, selectors) => {
  const misplaced = await resultOf(function* (self) {
    let misplaced = 0;
    sendAll(self, sent, SIZE);
    for (let n = 0; n < SIZE; n++) for (const type of selectors) if ((yield* self.receive(type)).n !== n) misplaced++;
    return misplaced;
  });
  expect(misplaced).toBe(0);
});

test("receiving out of order in an async body", async () => {
  const misplaced = await resultOf(async (self) => {
    let misplaced = 0;
    sendAll(self, ["data", "commit"], SIZE);
    for (let n = 0; n < SIZE; n++) if ((await self.receive("commit")).n !== (await self.receive()).n) misplaced++;
    return misplaced;
  });
  expect(misplaced).toBe(0);
});

test("receiving by a type for each message, newest first", async () => {
  const left = await resultOf(function* (self) {
    for (let n = 0; n < SIZE; n++) send(self, { type: `reply ${n}` });
    for (let n = SIZE - 1; n >= 0; n--) yield* self.receive(`reply ${n}`);
    return inspect(self).mailboxLength;
  });
  expect(left).toBe(0);
});

test.each([
  ["oldest first", (n) => n],
  ["newest first", (n) => SIZE - 1 - n],
  ["scattered", (n) => (n * 7919) % SIZE],
])("flushing DOWNs %s", async (_, order) => {
  const dead = spawn(() => {});
  await exited(dead);
  const lengths = await resultOf((self) => {
    const refs = upTo(SIZE).map(() => self.monitor(dead));
    const before = inspect(self).mailboxLength;
    for (let n = 0; n < SIZE; n++) self.demonitor(refs[order(n)], { flush: true });
    return [before, inspect(self).mailboxLength];
  });
  expect(lengths).toEqual([SIZE, 0]);
});

test("dropping the oldest message behind many signals", async () => {
  const dead = spawn(() => {});
  await exited(dead);
  let kept: unknown;
  const pid = spawnWith({ mailbox: { limit: 1, overflow: "drop-oldest" } }, function* (self) {
    for (let n = 0; n < SIZE; n++) self.monitor(dead);
    sendAll(self, ["data"], SIZE);
    kept = [(yield* self.receive("data")).n, inspect(self).mailboxLength];
  });
  await exited(pid);
  expect(kept).toEqual([SIZE - 1, SIZE]);
});

test("receiving in a handler, behind many casts", async () => {
  const server = await defineServer({
    name: "Echo",
    init: () => ({ matched: 0 }),
    calls: { matched: (ctx) => ctx.state.matched },
    casts: {
      *echo(ctx, n) {
        send(ctx.self, n);
        if ((yield* ctx.self.receive()) === n) ctx.state.matched++;
      },
    },
  }).start();
  for (let n = 0; n < SIZE; n++) server.cast("echo", n);
  expect(await server.call("matched")).toBe(SIZE);
});

test("replaying postponed events", async () => {
  const machine = await defineMachine({
    name: "Gate",
    init: () => ({ state: "shut", data: 0 }),
    states: {
      shut: { info: (ctx) => ctx.postpone(), calls: { open: (ctx) => ctx.goto("open") } },
      open: { info: (ctx, { n }) => n === ctx.data && ctx.data++, calls: { count: (ctx) => ctx.data } },
    },
  }).start();
  sendAll(machine.pid, ["visitor"], SIZE);
  await machine.call("open");
  expect(await machine.call("count")).toBe(SIZE);
});
