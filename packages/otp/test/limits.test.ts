/** `maxProcesses` refuses the request that met it, and harms nothing else. */

import { configure, isAlive, processes, sendExit, spawn } from "beamish";
import { DynamicSupervisor, defineServer, Registry, Supervisor, Task, upgrade } from "beamish/otp";
import { simulate } from "beamish/testing";
import { expect, test } from "vitest";
import { kill, never, statuses, worker } from "./workers.ts";

const define = (version) => defineServer({ name: "Room", version, init() {}, calls: { version: () => version } });
const Room = define(1);
const limit = { code: "system_limit" };
const leaveRoomFor = (more: number) => configure({ maxProcesses: processes().length + more });

test.each([
  [0, false],
  [0, true],
  [1, false],
  [1, true],
])("getOrStart with room for %i, supervised: %s, spares the registry and its holders", (room, supervised) =>
  simulate(async () => {
    const registry = await Registry.start();
    const pool = supervised ? await DynamicSupervisor.start() : undefined;
    const first = await registry.getOrStart("first", Room.child(), pool);
    const before = processes();
    leaveRoomFor(room);
    const outcomes = await Promise.allSettled(
      ["a", "a", "b"].map((key) => registry.getOrStart(key, Room.child(), pool)),
    );
    expect(outcomes[2]).toMatchObject({ reason: supervised ? { code: "start_failed", cause: limit } : limit });
    expect(outcomes[0].status).toBe(outcomes[1].status);
    expect(before.every((pid) => isAlive(pid))).toBe(true);
    expect((await registry.getOrStart("first", Room.child(), pool)).pid).toBe(first.pid);
    leaveRoomFor(10);
    expect(await (await registry.getOrStart("b", Room.child(), pool)).call("version")).toBe(1);
  }),
);

test("getOrStart can take the last place", () =>
  simulate(async () => {
    const registry = await Registry.start();
    leaveRoomFor(1);
    expect(await (await registry.getOrStart("last", Room.child())).call("version")).toBe(1);
  }));

test("startChild fails, and its supervisor keeps no trace of the child", () =>
  simulate(async () => {
    const supervisors = [await Supervisor.start({ children: [] }), await DynamicSupervisor.start()];
    leaveRoomFor(0);
    for (const supervisor of supervisors) {
      for (const spec of [Room.child(), Task.child(never)]) {
        await expect(supervisor.startChild(spec)).rejects.toMatchObject({ code: "start_failed", cause: limit });
      }
      expect(await supervisor.children()).toEqual([]);
    }
  }));

test("a restart isn't refused, although another has taken the child's place", () =>
  simulate(async (sim) => {
    const root = await Supervisor.start({ children: [worker("a"), Task.child(never, { name: "task" })] });
    const pool = await DynamicSupervisor.start();
    await pool.startChild(worker("b"));
    leaveRoomFor(-3);
    kill("a", "b", "task");
    await sim.settle();
    expect([...(await statuses(root)), ...(await statuses(pool))]).toEqual(["a running", "task running", "b running"]);
    expect(() => spawn(never)).toThrow(expect.objectContaining(limit));
  }));

test("nor is the restart of a supervisor, with its children", () =>
  simulate(async (sim) => {
    const branch = Supervisor.child({ children: [worker("a")] }, { name: "branch" });
    const root = await Supervisor.start({ children: [branch] });
    leaveRoomFor(-1);
    sendExit(Supervisor.at("branch").pid, "kill");
    await sim.settle();
    expect(await statuses(root)).toEqual(["branch running"]);
    expect(await statuses(Supervisor.at("branch"))).toEqual(["a running"]);
  }));

test("Task.map fails only the item that met the limit", () =>
  simulate(async (sim) => {
    const work = (item) => sim.sleep(1).then(() => item);
    sim.probe();
    leaveRoomFor(2);
    const outcomes = [];
    for await (const outcome of Task.map([1, 2, 3], work, { settled: true })) outcomes.push(outcome);
    expect(outcomes).toMatchObject([{ value: 1 }, { value: 2 }, { item: 3, reason: limit }]);
    const results = Task.map([1, 2, 3], work);
    expect([(await results.next()).value, (await results.next()).value]).toEqual([1, 2]);
    await expect(results.next()).rejects.toMatchObject(limit);
  }));

test("an upgrade that meets the limit leaves its servers serving", () =>
  simulate(async () => {
    const Old = define(1);
    const room = await Old.start();
    leaveRoomFor(0);
    const [{ status }] = await Promise.allSettled([upgrade(Old, define(2))]);
    expect(await room.call("version")).toBe(status === "fulfilled" ? 2 : 1);
  }));

test("a burst of getOrStart fills the room that there is", () =>
  simulate(async () => {
    const registry = await Registry.start();
    leaveRoomFor(3);
    await Promise.allSettled([1, 2, 3, 4, 5].map((key) => registry.getOrStart(key, Room.child())));
    expect(registry.entries()).toHaveLength(3);
  }));
