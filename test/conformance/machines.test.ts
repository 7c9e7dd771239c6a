import { readFileSync } from "node:fs";
import { defineMachine } from "beamish/otp";
import { expect, test } from "vitest";
import { freshRuntime } from "../support/index.ts";

freshRuntime();

const cases = readFileSync(new URL("cases/machines.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

const styles = {
  plain: (handler) => handler,
  async: (handler) => async (ctx, argument) => handler(ctx, await argument),
};

function machineOf(initial, table, trace, styled) {
  const handlerOf = (action, event) =>
    styled((ctx, n) => {
      trace.push(["handle", ctx.state, event, n]);
      if (action === "postpone") return ctx.postpone();
      ctx.goto(action.goto);
      for (const inserted of action.insert) ctx.insert(inserted, n);
    });
  return defineMachine({
    name: "Table",
    init: () => ({ state: initial, data: undefined }),
    states: mapValues(table, (row) => ({ casts: mapValues(row, handlerOf) })),
    anyState: {
      enter: styled((ctx, previous) => trace.push(["enter", ctx.state, previous])),
      calls: { state: (ctx) => ctx.state },
    },
  });
}

test("all 60 recorded cases are here", () => expect(cases).toHaveLength(60));

for (const [style, styled] of Object.entries(styles)) {
  test.each(cases)(`$id plays as it did on OTP, with ${style} handlers`, async ({ initial, table, steps }) => {
    const trace = [];
    const machine = await machineOf(initial, table, trace, styled).start();
    for (const [index, step] of steps.entries()) {
      for (const [event, n] of step.events ?? []) machine.cast(event, n);
      expect({ state: await machine.call("state"), trace: trace.splice(0) }, `step ${index}`).toEqual(step.expect);
    }
  });
}
