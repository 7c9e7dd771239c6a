import { type ChildInfo, DynamicSupervisor, defineMachine, Registry } from "beamish/otp";
import { expectTypeOf } from "vitest";

// Programs switch over this exhaustively, so it must not grow.
expectTypeOf<ChildInfo["status"]>().toEqualTypeOf<"running" | "stopped" | "restarting">();

const pool = await DynamicSupervisor.start();
for (const child of await pool.children()) await pool.terminateChild(child);
// @ts-expect-error: ids needn't be unique here, so one names no child
await pool.terminateChild("id");

expectTypeOf(Registry.at("keys").unregister("key")).toEqualTypeOf<boolean>();

defineMachine({
  name: "Inserts",
  init(_arg: undefined, ctx) {
    ctx.insert("begin");
    return { state: "on", data: 0 };
  },
  states: { on: { enter: (ctx) => ctx.insert("begin"), casts: { begin() {} } } },
});
