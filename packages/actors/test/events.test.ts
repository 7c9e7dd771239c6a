import { on, once } from "node:events";
import { events, exited, send, spawn } from "beamish";
import { expect, test } from "vitest";
import { deadPid, freshRuntime, record } from "./support.ts";

freshRuntime();

test("once of node:events gives the next event, and leaves no listener", async () => {
  const next = once(events, "exit");
  const pid = await deadPid();
  expect(await next).toEqual([{ pid, reason: "normal" }]);
  expect(events.eventNames()).toEqual([]);
});

test("once of node:events can be aborted", async () => {
  const controller = new AbortController();
  const next = once(events, "crash", { signal: controller.signal });
  controller.abort();
  await expect(next).rejects.toMatchObject({ name: "AbortError" });
  expect(events.eventNames()).toEqual([]);
});

test("on of node:events gives each event in turn", async () => {
  const spawns = on(events, "spawn");
  const pids = [await deadPid(), await deadPid()];
  const seen = [];
  for await (const [{ pid }] of spawns) if (seen.push(pid) === 2) break;
  expect(seen).toEqual(pids);
  expect(events.eventNames()).toEqual([]);
});

test("an EXIT or a DOWN that is left unread is no dead letter, unlike a message", async () => {
  const lost = record("deadLetter");
  const pid = spawn(async (self) => {
    self.trapExits();
    const child = self.spawnLink(() => {});
    self.monitor(child);
    await exited(child);
    send(self, "unread");
  });
  await exited(pid);
  expect(lost).toEqual([{ to: pid, message: "unread", reason: "exited" }]);
});
