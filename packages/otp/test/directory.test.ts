import { exited, inspect, processes, register, send, spawn, spawnWith, unregister, whereis } from "beamish";
import { DynamicSupervisor, Groups, Registry, Supervisor, Task } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";
import { boom, gate, kill, never, statuses, trace, Worker, worker } from "./workers.ts";

freshRuntime();
const holder = (plan = {}, options = {}) => Worker.child({ id: "h", ...plan }, options);

describe("a registry", () => {
  test("has keys that go wherever a name does, and are freed by an exit", async () => {
    const registry = await Registry.start("users");
    const pid = spawnWith({ name: registry.key(1) }, (self) => self.receive());
    register(registry.key("other"), pid);
    expect([whereis(Registry.at("users").key(1)), whereis(registry.key("1"))]).toEqual([pid, undefined]);
    await expect(Worker.start({}, { name: registry.key(1) })).rejects.toMatchObject({ code: "already_started" });
    unregister(registry.key("other"));
    expect(registry.entries()).toEqual([[1, pid]]);
    send(registry.key(1), "bye");
    await exited(pid);
    expect(registry.entries()).toEqual([]);
    expect(() => send(registry.key(1), "hello")).toThrow(/users\[1\]/);
  });

  test("starts one holder for any number of callers, and a slow one delays no other key", async () => {
    const { open, wait } = gate();
    const registry = await Registry.start();
    const asked = Array.from({ length: 50 }, () => registry.getOrStart("slow", holder({ init: wait })));
    await registry.getOrStart("quick", holder({ id: "quick" }));
    asked.push(registry.getOrStart("slow", holder()));
    open();
    const pids = (await Promise.all(asked)).map(({ pid }) => pid);
    expect([new Set(pids).size, trace]).toEqual([1, ["+h", "+quick"]]);
  });

  test("tells every caller of a failed start, and lets the next try again", async () => {
    const registry = await Registry.start();
    const asked = await Promise.allSettled([1, 2].map(() => registry.getOrStart("k", holder({ init: boom }))));
    expect(asked).toMatchObject(Array(2).fill({ reason: { code: "start_failed", cause: { message: "boom" } } }));
    await registry.getOrStart("k", holder());
    expect(trace).toEqual(["+h", "+h"]);
  });

  describe.each(["permanent", "temporary"])("with a %s holder", (restart) => {
    test.each([1, 2])(
      "waits for one that is stopping, and gives its successor (maxChildren %i)",
      async (maxChildren) => {
        const { open, wait } = gate();
        const [registry, supervisor] = [await Registry.start(), await DynamicSupervisor.start({ maxChildren })];
        const get = () => registry.getOrStart("k", holder({ terminate: wait }, { restart }), supervisor);
        const old = await (await get()).call("self");
        Worker.at(old).stop();
        const next = get();
        await settle();
        open();
        expect(await (await next).call("self")).not.toBe(old);
        expect([trace, (await supervisor.children()).length]).toEqual([["+h", "-h", "+h"], 1]);
      },
    );

    test("ends with one holder when callers race its kills", async () => {
      const [registry, supervisor] = [await Registry.start(), await DynamicSupervisor.start({ maxRestarts: 100 })];
      const get = () => registry.getOrStart("k", holder({}, { restart }), supervisor);
      const handle = await get();
      for (let ticks = 0; ticks < 10; ticks++) {
        kill(handle.pid);
        for (let n = 0; n < ticks; n++) await null;
        await Promise.all([get(), get()]);
        await settle();
        expect(await supervisor.children()).toMatchObject([{ pid: await handle.call("self") }]);
      }
      expect(processes()).toHaveLength(3);
    });
  });

  test("gives the holder whose restart won the race for a supervisor's last place", async () => {
    const [registry, supervisor] = [await Registry.start(), await DynamicSupervisor.start({ maxChildren: 1 })];
    const { pid } = await registry.getOrStart("k", holder(), supervisor);
    // Another request puts the registry ahead of the supervisor in the scheduler's line.
    registry.getOrStart("other", holder());
    kill(pid);
    const successor = await registry.getOrStart("k", holder(), supervisor);
    expect(await supervisor.children()).toMatchObject([{ pid: await successor.call("self") }]);
  });

  test("reports a full supervisor", async () => {
    const [registry, supervisor] = [await Registry.start(), await DynamicSupervisor.start({ maxChildren: 0 })];
    await expect(registry.getOrStart("k", holder(), supervisor)).rejects.toMatchObject({ code: "max_children" });
  });

  test("stops its holders when it exits, and fails those who wait", async () => {
    const { open, wait } = gate();
    const registry = await Registry.start();
    await registry.getOrStart("a", holder());
    const waiting = registry.getOrStart("b", holder({ init: wait })).catch(({ code }) => code);
    await settle();
    await registry.stop();
    open();
    await settle();
    expect([await waiting, processes()]).toEqual(["exited", []]);
    expect(() => registry.entries()).toThrow(/No Registry is running/);
  });

  test("comes back with a child that has one of its keys", async () => {
    const key = Registry.at("r").key("k");
    const children = [Registry.child("r"), worker("a", { name: key, id: "a" })];
    const root = await Supervisor.start({ strategy: "rest_for_one", children });
    kill("r");
    await settle();
    expect(await statuses(root)).toEqual(["r running", "a running"]);
    expect(await Worker.at(key).call("self")).toBe(whereis(key));
  });
});

describe("groups", () => {
  test("send a broadcast once to each member, past one whose mailbox is full", async () => {
    const groups = await Groups.start();
    const members = [spawnWith({ mailbox: { limit: 1 } }, never), spawn(never), spawn(never)];
    for (const pid of [...members, ...members]) groups.join("news", pid);
    expect(groups.members("news")).toEqual(members);
    expect(groups.broadcast("news", 1)).toBe(3);
    expect([groups.leave("news", members[2]), groups.leave("news", members[2])]).toEqual([true, false]);
    expect([groups.broadcast("news", 2), groups.broadcast("nobody", 3)]).toEqual([2, 0]);
    expect(members.map((pid) => inspect(pid).mailboxLength)).toEqual([1, 2, 1]);
  });

  test("forget a process that exits, as a registry does", async () => {
    const [groups, registry] = [await Groups.start(), await Registry.start()];
    const ref = new WeakRef(spawnWith({ name: registry.key("k") }, () => {}));
    groups.join("a", ref.deref());
    await exited(ref.deref());
    groups.join("b", ref.deref());
    expect([groups.members("a"), groups.members("b"), await isCollected(ref)]).toEqual([[], [], true]);
  });
});

test("a registry's unregister frees a key, and says whether it was held", async () => {
  const registry = await Registry.start();
  const holder = await Task.start((self) => self.receive(), { name: registry.key("a") });
  expect([registry.unregister("a"), registry.unregister("a"), registry.unregister(1)]).toEqual([true, false, false]);
  expect(registry.entries()).toEqual([]);
  send(holder.pid, "still here");
  expect(await holder.result()).toBe("still here");
});
