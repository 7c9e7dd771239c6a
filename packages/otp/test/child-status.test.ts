/** A child can always be removed, and its status is true. */

import { events, isAlive, processes, sendExit, whereis } from "beamish";
import { DynamicSupervisor, Supervisor, supervisionTree } from "beamish/otp";
import { simulate } from "beamish/testing";
import { describe, expect, test } from "vitest";
import { afterFirst, boom, gate, kill, statuses, trace, Worker, worker } from "./workers.ts";

const backoff = { min: 100, max: 100 };
const run = (scenario) => simulate(scenario, { allowCrashes: true });

describe("a dynamic child whose restarts fail", () => {
  const names = {
    "its first pid": (first) => first,
    "the pid of a failed restart": (_first, failed) => failed[0],
    "its entry in children()": async (_first, _failed, pool) => (await pool.children())[0],
  };

  test.each(Object.entries(names))("is removed by %s", (_, find) =>
    run(async (sim) => {
      const pool = await DynamicSupervisor.start({ maxChildren: 1 });
      const init = afterFirst(() => {
        failed.push(whereis("a"));
        boom();
      });
      const failed = [];
      const { pid } = await pool.startChild(worker("a", { init, backoff }));
      kill("a");
      await sim.sleep(350);
      expect(await pool.children()).toEqual([{ id: "a", pid: undefined, status: "restarting" }]);
      await pool.terminateChild(await find(pid, failed, pool));
      await sim.sleep(1000);
      expect(failed).toHaveLength(3);
      await expect(pool.terminateChild(pid)).rejects.toMatchObject({ code: "not_found" });
      await pool.startChild(worker("b"));
      expect(await statuses(pool)).toEqual(["b running"]);
    }),
  );

  test("is restarting during its init, and can be removed then", () =>
    run(async (sim) => {
      const pool = await DynamicSupervisor.start();
      const { pid } = await pool.startChild(worker("a", { init: afterFirst(() => sim.sleep(10).then(boom)) }));
      kill("a");
      await sim.sleep(5);
      expect(await pool.children()).toEqual([{ id: "a", pid: whereis("a"), status: "restarting" }]);
      await pool.terminateChild(pid);
      await sim.sleep(1000);
      expect(trace).toEqual(["+a", "+a"]);
      expect(processes()).toEqual([pool.pid]);
    }));
});

test("a former pid is stale once the child runs again, and an entry is not", () =>
  run(async (sim) => {
    const pool = await DynamicSupervisor.start();
    const { pid } = await pool.startChild(worker("a"));
    const [entry] = await pool.children();
    kill("a");
    await sim.settle();
    await expect(pool.terminateChild(pid)).rejects.toMatchObject({ code: "not_found" });
    await pool.terminateChild(entry);
    expect(processes()).toEqual([pool.pid]);
  }));

test("a child isn't running until its first init has ended", () =>
  run(async (sim) => {
    const { wait, open } = gate();
    for (const supervisor of [await Supervisor.start({ children: [] }), await DynamicSupervisor.start()]) {
      supervisor.startChild(worker(`child of ${supervisor.pid}`, { init: wait }));
    }
    await sim.settle();
    const shown = () =>
      processes()
        .slice(0, 2)
        .map((pid) => supervisionTree(pid).children[0].status);
    expect(shown()).toEqual(["restarting", "restarting"]);
    open();
    await sim.settle();
    expect(shown()).toEqual(["running", "running"]);
  }));

test("a dead child isn't running, although its supervisor is too busy to have heard", () =>
  run(async (sim) => {
    const { wait, open } = gate();
    const root = await Supervisor.start({ children: [worker("a"), worker("b", { restart: "transient" })] });
    const started = root.startChild(worker("slow", { init: wait }));
    await sim.settle();
    kill("a");
    sendExit(whereis("b"), "shutdown");
    await sim.settle();
    expect(supervisionTree(root).children.map(({ status }) => status)).toEqual(["restarting", "stopped", "restarting"]);
    open();
    await started;
  }));

describe.each(["rest_for_one", "one_for_all"])("under %s, terminating a child", (strategy) => {
  const start = (init) =>
    Supervisor.start({ strategy, children: [worker("a"), worker("b", { init, backoff }), worker("c")] });

  test("whose restart has failed leaves those after it stopped", () =>
    run(async (sim) => {
      const root = await start(afterFirst(boom));
      kill("b");
      await sim.sleep(150);
      await root.terminateChild("b");
      await sim.sleep(1000);
      expect(await statuses(root)).toEqual(["a running", "b stopped", "c stopped"]);
      expect(isAlive(await root.restartChild("c"))).toBe(true);
    }));

  test("that only waits out its first backoff starts them", () =>
    run(async (sim) => {
      const root = await start(undefined);
      kill("b");
      await sim.sleep(50);
      await root.terminateChild("b");
      expect(await statuses(root)).toEqual(["a running", "b stopped", "c running"]);
    }));
});

test("without a backoff too, terminating a failing child leaves the next stopped", () =>
  run(async (sim) => {
    const init = afterFirst(() => sim.sleep(10).then(boom));
    const children = [worker("a"), worker("b", { init }), worker("c")];
    const root = await Supervisor.start({ strategy: "rest_for_one", maxRestarts: 100, children });
    kill("b");
    await sim.sleep(15);
    await root.terminateChild("b");
    await sim.sleep(1000);
    expect(await statuses(root)).toEqual(["a running", "b stopped", "c stopped"]);
  }));

test("already_started has the pid of the process that is there", () =>
  run(async () => {
    const root = await Supervisor.start({ children: [worker("a")] });
    const pool = await DynamicSupervisor.start();
    const failures = await Promise.all(
      [
        root.startChild(worker("a")),
        pool.startChild(worker("a")),
        DynamicSupervisor.start({}, { name: "a" }),
        root.startChild(Worker.child({ id: "other" }, { id: "other", name: "a" })),
      ].map((start) => start.catch((error) => error)),
    );
    const wrapper = failures.pop();
    expect(wrapper.code).toBe("start_failed");
    for (const { code, pid } of [...failures, wrapper.cause])
      expect([code, pid]).toEqual(["already_started", whereis("a")]);
  }));

test("a clean stop of a tree raises no dead letter", () =>
  simulate(async () => {
    const lost = [];
    events.on("deadLetter", (letter) => lost.push(letter));
    const root = await Supervisor.start({ children: [worker("a"), Supervisor.child({ children: [worker("b")] })] });
    const pool = await root.startChild(DynamicSupervisor.child());
    await Promise.all(["c", "d"].map((id) => pool.startChild(worker(id))));
    await root.stop();
    expect(processes()).toEqual([]);
    expect(lost).toEqual([]);
  }));
