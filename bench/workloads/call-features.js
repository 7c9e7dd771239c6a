// What a call's optional features cost when they are used, and that they cost nothing when they are only declared.
import { configure } from "beamish";
import { defineServer } from "beamish/otp";
import { check, stopwatch } from "../meters.js";
import { reportOf, withCounter } from "./shared.js";

// The least that a Standard Schema can do, so that the figure is ours and not a validation library's.
const number = {
  "~standard": {
    version: 1,
    vendor: "bench",
    validate: (value) => (typeof value === "number" ? { value } : { issues: [{ message: "expected a number" }] }),
  },
};

function* caller(_self, counter, count, options, report) {
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) check(yield* counter.call("add", 1, options), n);
  report(elapsed(count));
}

function side({ declares, options, debug = false }) {
  const Counter = defineServer({
    name: "Counter",
    init: () => ({ total: 0 }),
    calls: { add: (ctx, n) => (ctx.state.total += n), set: (ctx, n) => (ctx.state.total = n) },
    ...declares,
  });
  return ({ count }) => {
    if (debug) configure({ debug });
    return withCounter((counter) => reportOf(caller, counter, count, options), Counter);
  };
}

export default {
  title: () => "a server call from a generator, with each optional feature",
  unit: "ns",
  size: 1,
  count: 200_000,
  grows: "count",
  sides: {
    "unused drain and schema": side({ declares: { drain: 5000, schemas: { set: number } } }),
    plain: side({}),
    signal: side({ options: { signal: new AbortController().signal } }),
    schema: side({ declares: { schemas: { add: number } } }),
    debug: side({ debug: true }),
  },
  targets: [{ peer: "plain", times: 0.95 }],
};
