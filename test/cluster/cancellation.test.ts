import { configure, exited, isAlive, offer, processes, type Self, send, sendExit, spawn } from "beamish";
import { nodeOf, nodes, Singleton, startNode, startOn, startThread } from "beamish/cluster";
import { defineServer, Pool, Supervisor } from "beamish/otp";
import { pino } from "pino";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { Clerk, Desk, journal } from "./fixtures/desk.ts";
import { transportOf } from "./fixtures/transport.ts";
import {
  clusterOn,
  execArgv,
  fixture,
  network,
  noNats,
  runFixture,
  sharedServer,
  transports,
  until,
} from "./support.ts";

const server = sharedServer();
const logs: string[] = [];
configure({ logger: pino({}, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const clerk = Clerk.at({ node: "b", name: "clerk" });
const pool = Pool.at({ node: "b", name: "pool" });
const code = (code: string) => expect.objectContaining({ code });
const outcome = (op) => Promise.resolve(op).catch((error) => error);
const noted = (note: string) => until(async () => (await clerk.call("journal")).includes(note));

async function startB(transport: string) {
  if (transport === "threads") {
    const node = await startNode({ name: "a" });
    await startThread(fixture("desk-node"), { name: "b", execArgv });
    return { stop: () => node.stop() };
  }
  const cluster = clusterOn(server());
  let node = await cluster.join("a");
  const { child, ready, ended } = runFixture("desk-node", cluster.transport);
  await ready;
  await until(() => nodes().includes("b"));
  return {
    async rejoin() {
      await node.stop();
      node = await cluster.join("a");
      await until(() => nodes().includes("b"));
    },
    stop: () => node.stop().finally(() => child.kill("SIGKILL") && ended),
  };
}

for (const { transport, skip } of transports) {
  describe.skipIf(skip)(`over ${transport}`, () => {
    let rig: Awaited<ReturnType<typeof startB>>;
    beforeAll(async () => {
      rig = await startB(transport);
    }, 30_000);
    beforeEach(() => clerk.call("clear"));
    afterAll(() => rig.stop());

    test("a queued call that is cancelled or loses a race is never handled, and one that timed out is", async () => {
      const desk = await startOn("b", Desk);
      const controller = new AbortController();
      const held = desk.call("hold");
      const cancelled = outcome(desk.call("note", "cancelled", { signal: controller.signal }));
      await expect(desk.call("note", "timed out", { timeout: 1 })).rejects.toEqual(code("timeout"));
      controller.abort(() => "a reason that can't travel");
      expect(await cancelled).toMatchObject({ code: "cancelled", cause: controller.signal.reason });
      await exited(spawn((self: Self) => self.race([desk.call("note", "lost"), self.sleep(1)])));
      await noted("held");
      await Promise.all([clerk.call("open"), held, desk.call("note", "last")]);
      expect(await clerk.call("journal")).toEqual(["held", "timed out", "last"]);
    });

    test("ctx.signal aborts when the caller cancels or times out, and the server lives on", async () => {
      const desk = await startOn("b", Desk);
      const controller = new AbortController();
      const cancelled = outcome(desk.call("untilAborted", undefined, { signal: controller.signal }));
      await noted("waiting");
      controller.abort();
      expect(await cancelled).toEqual(code("cancelled"));
      const timedOut = outcome(desk.call("untilAborted", undefined, { timeout: 100 }));
      await desk.call("note", "alive");
      expect(await timedOut).toEqual(code("timeout"));
      expect(await clerk.call("journal")).toEqual([
        "waiting",
        "aborted: cancelled",
        "waiting",
        "aborted: timeout",
        "alive",
      ]);
    });

    test("an offer is either cancelled or delivered, and says which", async () => {
      const desk = await startOn("b", Desk, undefined, { mailbox: { limit: 1 } });
      const offerAndAbort = (note: string) => {
        const controller = new AbortController();
        const offered = outcome(offer(desk.pid, note, { signal: controller.signal }));
        controller.abort("why");
        return offered;
      };
      const held = desk.call("hold");
      await noted("held");
      expect(await offerAndAbort("had room")).toBe(undefined);
      expect(await offerAndAbort("had none")).toMatchObject({ code: "cancelled", cause: "why" });
      await Promise.all([clerk.call("open"), held, offer(desk.pid, "last")]);
      await noted("last");
      expect(await clerk.call("journal")).toEqual(["held", "had room", "last"]);
    });

    test("a cancelled start leaves no process, and its name is free at once", async () => {
      const controller = new AbortController();
      const options = { name: "started", signal: controller.signal };
      const start = outcome(startOn("b", Desk, "held", options));
      await noted("init");
      controller.abort("why");
      expect(await start).toMatchObject({ code: "cancelled", cause: "why" });
      await expect(startOn("b", Desk, undefined, options)).rejects.toEqual(code("cancelled"));
      await expect(Desk.at({ node: "b", name: "started" }).call("note", "")).rejects.toEqual(code("noproc"));
      expect(nodeOf((await startOn("b", Desk, undefined, { name: "started" })).pid)).toBe("b");
      await expect(startOn("b", Desk, "held", { timeout: -1 })).rejects.toEqual(code("timeout"));
    });

    test("a stop drains, and refuses new calls", async () => {
      const desk = await startOn("b", Desk);
      const [charge, stopped] = [desk.call("charge"), desk.stop()];
      await expect(desk.call("note", "new")).rejects.toMatchObject({ code: "exited", cause: "normal" });
      desk.cast("settle");
      expect([await charge, await stopped, await clerk.call("journal")]).toEqual(["charged", undefined, []]);
    });

    test("a pool lends in order, refuses past its limit, and gets its worker back from any borrower", async () => {
      const before = processes().length;
      const borrower = spawn(function* (self: Self) {
        yield* pool.run((worker) => worker.call("untilAborted", undefined, { signal: self.signal }));
      });
      await noted("waiting");
      const note = (text, options?) => outcome(pool.run((worker) => worker.call("note", text), options));
      const controller = new AbortController();
      const runs = [note("cancelled", { signal: controller.signal }), note("first")];
      expect(await note("refused")).toEqual(code("overloaded"));
      controller.abort();
      runs.push(note("second"));
      sendExit(borrower, "kill");
      expect(await Promise.all(runs)).toEqual([code("cancelled"), undefined, undefined]);
      await expect(pool.run(() => Promise.reject(new Error("bad job")))).rejects.toThrow("bad job");
      await note("third");
      expect(await clerk.call("journal")).toEqual(["waiting", "aborted: cancelled", "first", "second", "third"]);
      expect(processes()).toHaveLength(before);
    });

    test.runIf(transport === network)("a lost connection aborts ctx.signal, and ends a loan", async () => {
      const desk = await startOn("b", Desk);
      const call = outcome(desk.call("untilAborted"));
      let job: Self;
      const run = outcome(
        pool.run(async (worker, self) => {
          job = self;
          await self.receive();
          await worker.call("note", "stale loan");
        }),
      );
      await noted("waiting");
      await until(() => job);
      await rig.rejoin();
      expect(await call).toEqual(code("noconnection"));
      await pool.run(async (worker) => {
        send(job, "go on");
        expect(await run).toEqual(code("noproc"));
        await worker.call("note", "new loan");
      });
      expect(await clerk.call("journal")).toEqual(["waiting", expect.stringContaining("aborted"), "new loan"]);
    });
  });
}

describe.skipIf(noNats)(`on ${network}`, () => {
  test("a cancelled startNode leaves no node", async () => {
    const { transport } = clusterOn(server());
    const controller = new AbortController();
    const start = () => startNode({ name: "a", transport: transportOf(transport), signal: controller.signal });
    const cancelled = outcome(start());
    await Promise.resolve();
    controller.abort();
    expect([await cancelled, await outcome(start())]).toEqual([code("cancelled"), code("cancelled")]);
    const node = await startNode({ name: "a", transport: transportOf(transport) });
    expect(isAlive(node.pid)).toBe(true);
    await node.stop();
  });

  for (const victim of ["owner", "candidate", "tree's only child"]) {
    test(`a singleton's next owner begins after the last one's handler, when its ${victim} is killed`, async () => {
      const node = await clusterOn(server()).join("a");
      onTestFinished(() => node.stop());
      journal.length = 0;
      let saver: Self;
      const Owner = defineServer({
        name: "Owner",
        init(_arg, { self }) {
          saver = self;
          journal.push("began");
        },
        casts: {
          async save({ signal }) {
            journal.push("checking");
            await new Promise((resolve) => signal.addEventListener("abort", () => setTimeout(resolve, 400)));
            journal.push("saved");
          },
        },
      });
      const tree = () => Supervisor.child({ maxRestarts: 0, children: [Owner.child()] });
      const child = victim.startsWith("tree") ? tree : () => Owner.child();
      const stand = () => Singleton.start({ name: "owner", lease: 2000, child });
      const first = await stand();
      await stand();
      Owner.at(saver).cast("save");
      await until(() => journal.includes("checking"));
      sendExit(victim === "candidate" ? first.pid : saver, "kill");
      await until(() => journal.length === 4);
      expect(journal).toEqual(["began", "checking", "saved", "began"]);
    });
  }
});
