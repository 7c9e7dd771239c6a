// Imports only `beamish/otp`, yet its declarations must name the kernel's types.
import { defineServer } from "beamish/otp";

export const Counter = defineServer({
  name: "Counter",
  init: (start: number) => ({ count: start }),
  calls: { add: (ctx, by: number) => (ctx.state.count += by) },
});

export const starting = Counter.start(40);
export const counter = await starting;
export const { pid } = counter;
export const adding = counter.call("add", 2);
export const WithSelf = defineServer({ name: "WithSelf", init: (_: undefined, ctx) => ({ self: ctx.self }) });
