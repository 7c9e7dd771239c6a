import { readFileSync } from "node:fs";
import { registered, spawn, whereis } from "beamish";
import { describe, expect, test } from "vitest";
import { freshRuntime, settle } from "../support/index.ts";
import { asyncPuppet, type Case, generatorPuppet, normalized, play, type Stage } from "./signals-player.ts";

const cases: Case[] = readFileSync(new URL("cases/signals.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

freshRuntime();

test("all 150 cases are there", () => expect(cases).toHaveLength(150));

describe.each([
  ["generator", generatorPuppet],
  ["async", asyncPuppet],
])("%s bodies do what Erlang did", (_, puppet) => {
  const stage: Stage = {
    spawn: (id, player) => spawn(puppet, id, player),
    // An async body may hold a message that it has yet to act on, and no status shows that. It acts within a round.
    settle: () => settle().then(settle),
    names: () => registered().map((name) => [name, whereis(name)]),
  };

  test.each(cases)("in $id", async (scenario) => {
    const outcomes = await play(scenario, stage);
    expect(outcomes.map(normalized)).toEqual(scenario.steps.map((step) => normalized(step.expect)));
  });
});
