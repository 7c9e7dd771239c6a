import { setTimeout as delay } from "node:timers/promises";
import { exited, isAlive, sendExit } from "beamish";
import { nodeName, nodes, Singleton, startNode, Thread } from "beamish/cluster";
import { DynamicSupervisor, Supervisor } from "beamish/otp";
import { describe, expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { Owner } from "./fixtures/behaviours.ts";
import {
  clusterOn,
  execArgv,
  fixture,
  network,
  noNats,
  ownServer,
  runFixture,
  sharedServer,
  until,
} from "./support.ts";

const logs = freshRuntime();
const server = sharedServer();
const specFor = (name: string) => ({ name, child: (token: number) => Owner.child({ token }) });

async function application(settings: object) {
  const running = runFixture("application", settings);
  onTestFinished(() => void running.child.kill("SIGKILL"));
  await running.ready;
  return running;
}

test("node.stop() stops a supervised thread, which isn't restarted", async () => {
  const node = await startNode({ name: "a" });
  const root = await Supervisor.start({ children: [Thread.child(fixture("agent"), { name: "b", execArgv })] });
  await node.stop();
  await delay(50);
  expect([isAlive(root.pid), nodeName(), nodes(), logs]).toEqual([true, undefined, [], []]);
});

test.each([
  ["a supervisor", () => Supervisor.start({ children: [] }), ["stopped"]],
  ["a dynamic supervisor", () => DynamicSupervisor.start(), []],
])("node.stop() during a thread's backoff under %s keeps it from coming back", async (_kind, start, statuses) => {
  const node = await startNode({ name: "a" });
  const root = await start();
  const backoff = { min: 200, max: 200 };
  const thread = await root.startChild(Thread.child(fixture("agent"), { name: "b", execArgv, backoff }));
  sendExit(thread.pid, "kill");
  await exited(thread.pid);
  await node.stop();
  await until(async () => (await root.children()).every(({ status }) => status !== "restarting"));
  expect([(await root.children()).map(({ status }) => status), nodes()]).toEqual([statuses, []]);
});

describe.skipIf(noNats)(`on ${network}`, () => {
  test.each(["one_for_one", "one_for_all"] as const)(
    "node.stop() stops the singletons of a %s supervisor, which lives on and logs nothing",
    async (strategy) => {
      const node = await clusterOn(server()).join("a");
      const children = ["x", "y"].map((name) => Singleton.child(specFor(name)));
      const root = await Supervisor.start({ strategy, children });
      await node.stop();
      await delay(50);
      expect([isAlive(root.pid), logs]).toEqual([true, []]);
    },
  );

  test("an application whose node is stopped ends with 0", async () => {
    const { child, ended } = await application({ transport: clusterOn(server()).transport, names: ["x"] });
    child.send("stop");
    expect(await ended).toEqual({ status: 0, stderr: "" });
  });

  test("SIGTERM ends a standby for ten names, and owner of ten, with 0 and soon, though its server is silent", async () => {
    const own = await ownServer();
    const cluster = clusterOn(own);
    const names = Array.from({ length: 20 }, (_, n) => `name-${n}`);
    await cluster.join("a");
    for (const name of names.slice(10)) await Singleton.start(specFor(name));
    const { child, ended } = await application({ transport: cluster.transport, names });
    await until(() => nodes().includes("app"));
    await own.freeze();
    const began = performance.now();
    child.kill("SIGTERM");
    expect((await ended).status).toBe(0);
    // A second for each name would be twenty.
    expect(performance.now() - began).toBeLessThan(9000);
  });
});
