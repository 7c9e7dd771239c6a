import { readFileSync } from "node:fs";
import { configure, type Pid, processes, sendExit, spawn } from "beamish";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { agentOn, type Rig, rigFor, sharedServer, transports } from "../cluster/support.ts";
import { settle } from "../support/index.ts";
import { asyncPuppet, type Case, generatorPuppet, normalized, play, type Stage } from "./signals-player.ts";

/** Names belong to one node. A send to a bound name becomes a send to its holder, since later receives depend on it. */
function withoutNames(scenario: Case): Case {
  const steps = scenario.steps.flatMap((step, index) => {
    if (step.op === "register" || step.op === "unregister") return [];
    const byName = step.op === "send" && !scenario.processes.includes(step.to as string);
    const to = byName ? scenario.steps[index - 1]?.expect.names[step.to as string] : step.to;
    return byName && to === undefined ? [] : [{ ...step, to, expect: { ...step.expect, names: {} } }];
  });
  return { ...scenario, steps };
}

const cases = readFileSync(new URL("cases/signals.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line, index) => ({ ...withoutNames(JSON.parse(line)), index }));

const server = sharedServer();
configure({ logger: pino({ enabled: false }) });

/** Past a signal's first trip and its answer, only an exit sets off another. So two round trips without one will do. */
async function settleBoth(): Promise<void> {
  for (let quiet = 0, before = -1; quiet < 2; ) {
    await settle();
    const living = (await agentOn("b").call("settle")) + processes().length;
    quiet = living === before ? quiet + 1 : 0;
    before = living;
  }
  await settle();
}

for (const { transport, skip } of transports) {
  describe.skipIf(skip)(`processes on two nodes, over ${transport}, do what Erlang did`, () => {
    let rig: Rig;
    beforeAll(async () => {
      rig = await rigFor(transport, server);
      await rig.add("b");
    }, 30_000);
    afterAll(() => rig.stop());

    test.each(cases)("in $id", async (scenario) => {
      // Its bits say which processes are on the other node: some, but never all.
      const placement = (scenario.index % (2 ** scenario.processes.length - 2)) + 1;
      const style = Math.floor(scenario.index / 30) % 2 === 0 ? "generator" : "async";
      const puppets: Pid[] = [];
      const stage: Stage = {
        async spawn(id, player) {
          const isFar = (placement >> puppets.length) & 1;
          const pid = isFar
            ? await agentOn("b").call("puppet", { style, id, player })
            : spawn(style === "async" ? asyncPuppet : generatorPuppet, id, player);
          puppets.push(pid);
          return pid;
        },
        settle: settleBoth,
        names: () => [],
      };
      const outcomes = await play(scenario, stage);
      for (const pid of puppets) sendExit(pid, "kill");
      expect(new Set(puppets.map((pid) => String(pid).split(".")[0]))).toEqual(new Set(["<0", "<b"]));
      expect(outcomes.map(normalized)).toEqual(scenario.steps.map((step) => normalized(step.expect)));
    });
  });
}
