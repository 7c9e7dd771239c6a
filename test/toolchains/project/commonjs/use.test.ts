import { resolve } from "node:path";
import { expect, test } from "@jest/globals";
import { exited, spawn } from "beamish";
import { nats, startNode, startOn, startThread } from "beamish/cluster";
import { defineServer, reload, watch } from "beamish/otp";
import { simulate } from "beamish/testing";
import { checks } from "../shared/checks";

for (const [name, check] of Object.entries(checks)) test(name, check);

test("a simulation jumps its clock", async () => {
  expect(await simulate(() => exited(spawn((self) => self.sleep(3_600_000))))).toBe("normal");
});

test("a server on a thread answers", async () => {
  const thread = await startThread(resolve(__dirname, "../shared/worker.mjs"), { name: "worker" });
  const Doubler = defineServer({ name: "Doubler", init: () => {}, calls: { double: (_ctx, _value: number) => ({}) } });
  const doubler = await startOn("worker", Doubler, undefined);
  expect(await doubler.call("double", 21)).toEqual({ doubled: 42, node: "worker" });
  await thread.stop();
}, 30_000);

test("the NATS client is optional", async () => {
  const start = startNode({ name: "a", transport: nats({ servers: "127.0.0.1:0" }) });
  await expect(start).rejects.toThrow(/npm install @nats-io.*Cannot find module/);
});

test("reloading is unsupported", async () => {
  await expect(reload(__filename)).rejects.toMatchObject({ code: "unsupported" });
  await expect(watch(__filename)).rejects.toMatchObject({ code: "unsupported" });
});
