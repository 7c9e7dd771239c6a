import assert from "node:assert/strict";
import { defineEntity, Entities, memoryStore } from "beamish/entities";

// Exported, so that the declarations must name their inferred types.
export const Counter = defineEntity({
  name: "Counter",
  init: () => ({ count: 0 }),
  calls: { read: (ctx) => ctx.state.count, refuse: (ctx) => ctx.fail("no") },
  casts: {
    add(ctx, by: number) {
      ctx.state.count += by;
    },
  },
});
export const counter = Counter.at("key");
export const entities = await Entities.start({ store: memoryStore(), entities: [Counter] });

await counter.cast("add", 2);
assert.equal((await counter.call("read")) satisfies number, 2);
await entities.stop();
