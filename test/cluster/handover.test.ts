/** Calls to a global name, while it passes from one owner to the next. */

import { setTimeout as delay } from "node:timers/promises";
import { exited, inspect, send, sendExit, whereis } from "beamish";
import { globalName, Singleton } from "beamish/cluster";
import { defineServer, Supervisor, Task } from "beamish/otp";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { Leadership } from "../../packages/cluster/src/global/leadership.ts";
import { thisNode } from "../../packages/cluster/src/node/node.ts";
import { freshRuntime, settle } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import { handled, openGate, Shift } from "./fixtures/shift.ts";
import { agentOn, clusterOn, noNats, sharedServer, until } from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const shift = Shift.at(globalName("owner"));
const code = (code: string) => expect.objectContaining({ code });
/** With so long a lease, a standby that waited for its next look would fail the test. */
const stand = (label: string, slow = false, name = "owner") =>
  Singleton.start({ name, lease: 3_600_000, child: () => Shift.child({ label, slow }) });

/** Each makes a call in its own way, and gives the reply or the error. */
const styles = {
  "outside any process": (call) => call().catch((error) => error),
  "in an async process": async (call) => (await Task.start(async () => call().catch((error) => error))).result(),
  async "in a generator"(call) {
    const task = await Task.start(function* () {
      try {
        return yield* call();
      } catch (error) {
        return error;
      }
    });
    return task.result();
  },
};

describe.skipIf(noNats)("a global name", () => {
  let cluster: ReturnType<typeof clusterOn>;
  beforeEach(async () => {
    handled.length = 0;
    cluster = clusterOn(server());
    await cluster.join("a");
  });

  describe.each(Object.entries(styles))("a call %s", (_style, make) => {
    test("that the old owner never handled goes to the next", async () => {
      const first = await stand("first", true);
      await stand("second");
      void first.stop();
      await settle();
      const reply = make(() => shift.call("note", 1));
      await settle();
      await until(openGate);
      expect([await reply, handled, logs]).toEqual(["second", [1], []]);
    });

    test("that crashed its owner isn't sent again", async () => {
      await stand("first");
      await stand("second");
      expect(await make(() => shift.call("crash"))).toEqual(code("exited"));
      expect([await shift.call("note", 1), handled]).toEqual(["second", ["crash", 1]]);
    });

    test("waits for a candidate that comes just after the last owner left", async () => {
      await (await stand("first")).stop();
      const reply = make(() => shift.call("note", 1));
      await settle();
      await stand("second");
      expect(await reply).toBe("second");
    });

    test("that runs out of time or is cancelled while it waits is never handled", async () => {
      await (await stand("first")).stop();
      const controller = new AbortController();
      const cancelled = make(() => shift.call("note", 1, { signal: controller.signal }));
      expect(await make(() => shift.call("note", 2, { timeout: 20 }))).toMatchObject({
        code: "noproc",
        message: expect.stringContaining("within 20 ms"),
      });
      controller.abort();
      expect(await cancelled).toEqual(code("cancelled"));
      await stand("second");
      await shift.call("note", 3);
      expect(handled).toEqual([3]);
    });

    test("that an owner has keeps its timeout and its signal", async () => {
      await stand("first");
      expect(await make(() => shift.call("untilAborted", undefined, { timeout: 20 }))).toEqual(code("timeout"));
      const controller = new AbortController();
      const cancelled = make(() => shift.call("untilAborted", undefined, { signal: controller.signal }));
      await until(() => handled.length === 3);
      controller.abort();
      expect(await cancelled).toEqual(code("cancelled"));
      await shift.call("note", "next");
      expect(handled).toEqual(["waiting", "timeout", "waiting", "cancelled", "next"]);
    });

    test("fails at once if nobody has ever stood for the name", async () => {
      const error = await make(() => shift.call("note", 1, { timeout: 1000 }));
      expect(error).toMatchObject({ code: "noproc", message: expect.stringContaining("no such process") });
    });
  });

  test("a call with no timeout fails once no candidate has come for two seconds", async () => {
    await (await stand("first")).stop();
    await expect(shift.call("note", 1, { timeout: Infinity })).rejects.toEqual(code("noproc"));
  });

  test("casts and sends don't wait", async () => {
    await (await stand("first")).stop();
    shift.cast("note", "cast");
    expect(() => send(globalName("owner"), "sent")).toThrow(code("noproc"));
    await stand("second");
    await shift.call("note", "called");
    expect(handled).toEqual(["called"]);
  });

  test("an owner that drains gives the replies that it owes, and new calls go to the next", async () => {
    const first = await stand("first");
    await stand("second");
    const owed = shift.call("owe");
    const old = Shift.at(shift.pid);
    void first.stop();
    await settle();
    const later = [1, 2, 3].map((n) => shift.call("note", n));
    await settle();
    old.cast("pay");
    expect([await owed, await Promise.all(later), handled]).toEqual(["first", Array(3).fill("second"), [1, 2, 3]]);
  });

  test("calls keep their order, though an owner on another node turns some away after later ones wait", async () => {
    await cluster.fork("b", { singleton: { lease: 3_600_000 } });
    await stand("next");
    const remote = Owner.at(globalName("owner"));
    const gone = exited(remote.pid);
    // Its node is held just after the owner has exited, so it turns the first call away only long after that news.
    agentOn("b").cast("killAndBlock", remote.pid);
    await settle();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    const calls = [shift.call("note", 0, { timeout: 20_000 })];
    await gone;
    calls.push(shift.call("note", 1, { timeout: 20_000 }));
    await until(() => shift.pid);
    calls.push(shift.call("note", 2, { timeout: 20_000 }));
    await Promise.all(calls);
    expect(handled).toEqual(calls.map((_call, n) => n));
  });

  test("a call that was under way when the owner's node was lost isn't sent again", async () => {
    const { child } = await cluster.fork("b", { singleton: { lease: 500 } });
    await Singleton.start({ name: "owner", lease: 500, child: () => Shift.child({ label: "next" }) });
    await until(() => shift.pid);
    // Not by a cast to its agent, which the owner might overtake.
    child.kill("SIGSTOP");
    const lost = shift.call("note", "lost", { timeout: Infinity }).catch((error) => error);
    // Nor does it hold up the calls to the next owner.
    await until(() => shift.call("note", "next", { timeout: 100 }).catch(() => false));
    child.kill("SIGKILL");
    thisNode().connectionTo("b").session.close("silent");
    expect(await lost).toEqual(code("noconnection"));
    expect(new Set(handled)).toEqual(new Set(["next"]));
  });

  test("an owner that calls its own name, or is called back by a server that it calls, gets a deadlock", async () => {
    await stand("first");
    const attempt = function* () {
      try {
        return yield* shift.call("note", 1);
      } catch (error) {
        return error.code;
      }
    };
    const other = await defineServer({ name: "Other", init() {}, calls: { back: attempt } }).start();
    expect(await shift.call("run", attempt)).toBe("deadlock");
    expect(await shift.call("run", () => other.call("back"))).toBe("deadlock");
    expect(await shift.call("run", async () => shift.call("note", 1).catch((error) => error.code))).toBe("deadlock");
    expect(handled).toEqual([]);
  });

  describe.each(["its owner", "a child of its owner"])("when %s is killed in an async handler", (who) => {
    async function handOver(predecessorTimeout, handlerMs) {
      const shiftOf = (options) => Shift.child({ label: "first" }, { name: "first", ...options });
      const tree = () => Supervisor.child({ maxRestarts: 0, children: [shiftOf({})] }, { predecessorTimeout });
      const child = who === "its owner" ? () => shiftOf({ predecessorTimeout }) : tree;
      await Singleton.start({ name: "owner", lease: 3_600_000, child });
      await stand("second");
      const first = Shift.at("first");
      const hung = first.call("run", () => delay(handlerMs, "old", { ref: false }).then((old) => handled.push(old)));
      await settle();
      sendExit(first.pid, "kill");
      await expect(hung).rejects.toEqual(code("exited"));
      await until(() => whereis(globalName("owner")) && inspect(whereis(globalName("owner"))).label === "Shift");
      await shift.call("note", "new");
    }

    test("the next owner waits for that, beyond a second if the spec says so", async () => {
      await handOver(Infinity, 1200);
      expect(handled).toEqual(["old", "new"]);
    });

    test("the next owner neither waits nor is warned of with a predecessorTimeout of 0", async () => {
      await handOver(0, 3_600_000);
      expect([handled, logs.filter(({ msg }) => msg.includes("still running"))]).toEqual([["new"], []]);
    });
  });

  test("a turn checks none of a node's leases while they are all fresh", async () => {
    for (let n = 0; n < 50; n++) await stand("owner", false, `name-${n}`);
    const checks = [vi.spyOn(Leadership.prototype, "enforce"), vi.spyOn(Leadership.prototype, "nextCheck", "get")];
    const local = await Shift.start({ label: "local" });
    for (let n = 0; n < 200; n++) await local.call("note", n);
    expect([handled.length, ...checks.map(({ mock }) => mock.calls.length)]).toEqual([200, 0, 0]);
    await stand("one more");
    expect(checks[1].mock.calls.length).toBeGreaterThan(0);
    vi.restoreAllMocks();
  });
});
