import { readFileSync } from "node:fs";
import { exited, isAlive, sendExit, whereis } from "beamish";
import { defineServer, Supervisor } from "beamish/otp";
import { expect, test } from "vitest";
import { freshRuntime, settle } from "../support/index.ts";

freshRuntime();

const cases = readFileSync(new URL("cases/supervisors.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

const Worker = defineServer({
  name: "Worker",
  init({ id, events, failures }) {
    if (failures[id]-- > 0) {
      events.push(["fail", id]);
      throw new Error("refused");
    }
    events.push(["init", id]);
    return { id, events };
  },
  casts: { exit: (ctx, reason) => ctx.stop(reason) },
  terminate: ({ state }, reason) => state.events.push(["terminate", state.id, reason]),
});

function treeOf({ strategy, maxRestarts, autoShutdown, children }, world) {
  return {
    strategy,
    maxRestarts,
    autoShutdown,
    within: 3_600_000,
    children: children.map((node) => childOf(node, world)),
  };
}

function childOf(node, world) {
  const { id, restart, shutdown, significant } = node;
  const options = { id, name: id, restart, significant };
  if (node.children === undefined) return Worker.child({ id, ...world }, { ...options, shutdown });
  world.supervisors.add(id);
  return Supervisor.child(treeOf(node, world), options);
}

async function snapshot(supervisor, world) {
  const tree = {};
  for (const { id, pid, status } of await Supervisor.at(supervisor).children()) {
    tree[id] = status === "running" && world.supervisors.has(id) ? await snapshot(pid, world) : status;
  }
  return tree;
}

async function perform(step, tree, world) {
  switch (step.op) {
    case "start":
      world.root = await Supervisor.start(treeOf(tree, world), { name: tree.id });
      return;
    case "stop":
      return world.root.stop();
    case "exit":
      return Worker.at(step.id).cast("exit", step.reason);
    case "kill":
      return sendExit(whereis(step.id), "kill");
    case "failStarts":
      world.failures[step.id] = step.times;
      return;
    case "startChild":
      return Supervisor.at(step.sup).startChild(childOf(step.child, world));
    default:
      return Supervisor.at(step.sup)[step.op](step.id);
  }
}

test("all 200 recorded cases are here", () => expect(cases).toHaveLength(200));

test.each(cases)("$id plays as it did on OTP", async ({ tree, steps }) => {
  const world = { events: [], failures: {}, supervisors: new Set(), root: undefined };
  for (const [index, step] of steps.entries()) {
    const result = await perform(step, tree, world).then(
      () => "ok",
      (error) => error.code ?? error,
    );
    await settle();
    const { pid } = world.root;
    const state = isAlive(pid) ? { children: await snapshot(pid, world) } : { rootExit: await exited(pid) };
    expect({ result, events: world.events.splice(0), ...state }, `step ${index}: ${step.op}`).toEqual(step.expect);
  }
});
