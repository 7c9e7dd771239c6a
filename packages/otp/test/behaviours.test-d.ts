import { type Op, type Pid, type Self, send, spawn } from "beamish";
import {
  DynamicSupervisor,
  defineMachine,
  defineServer,
  type FeedMessage,
  feed,
  Groups,
  Registry,
  Supervisor,
  Task,
} from "beamish/otp";
import { expectTypeOf } from "vitest";

const Door = defineMachine({
  name: "Door",
  init: (code: string) => ({ state: "locked", data: { code, tries: 0 } }),
  states: {
    locked: {
      calls: {
        unlock(ctx, code: string) {
          expectTypeOf(ctx.data.tries).toEqualTypeOf<number>();
          expectTypeOf(ctx.state).toEqualTypeOf<"locked" | "open">();
          if (code === ctx.data.code) ctx.goto("open");
          // @ts-expect-error an unknown state
          ctx.goto("ajar");
          return code === ctx.data.code;
        },
        pass: (ctx) => ctx.postpone(),
      },
    },
    open: {
      enter(ctx) {
        ctx.setStateTimeout(1000);
        // @ts-expect-error entering can't change the state
        ctx.goto("locked");
      },
      calls: { pass: async (_ctx, who: string) => who.length },
      casts: { slam: (ctx) => ctx.goto("locked") },
      timeout: (ctx) => ctx.goto("locked"),
    },
  },
  anyState: { calls: { where: (ctx) => ctx.state } },
  terminate: (ctx) => expectTypeOf(ctx.data.code).toEqualTypeOf<string>(),
});

const door = await Door.start("1234");
expectTypeOf(door.call("unlock", "1234")).toEqualTypeOf<Op<boolean>>();
expectTypeOf(door.call("pass", "Ada")).toEqualTypeOf<Op<number>>();
expectTypeOf(door.call("where")).toEqualTypeOf<Op<"locked" | "open">>();
door.cast("slam");
// @ts-expect-error a missing payload
door.call("pass");
// @ts-expect-error a wrong payload
door.call("unlock", 1234);
// @ts-expect-error an unknown request
door.cast("knock");
// @ts-expect-error an unknown first state
defineMachine({ name: "Lost", init: () => ({ state: "nowhere", data: 0 }), states: { here: {} } });

const Counter = defineServer({ name: "Counter", init: (n: number) => n, calls: { get: (ctx) => ctx.state } });
const root = await Supervisor.start({ children: [Counter.child(0), Door.child("1234"), Registry.child("rooms")] });
const pool = await DynamicSupervisor.start();
expectTypeOf((await root.startChild(Counter.child(1))).call("get")).toEqualTypeOf<Op<number>>();
expectTypeOf((await Registry.at("rooms").getOrStart("a", Counter.child(1), pool)).call("get")).toEqualTypeOf<
  Op<number>
>();
// @ts-expect-error a wrong argument
Counter.child("0");
// @ts-expect-error an unknown restart
Counter.child(0, { restart: "always" });
// @ts-expect-error a definition is not a spec
Supervisor.start({ children: [Counter] });

expectTypeOf((await Task.start(async () => 1)).result()).toEqualTypeOf<Op<number>>();
const task = await Task.start(function* (self: Self<string>) {
  return (yield* self.receive()).split(",");
});
expectTypeOf(task.result()).toEqualTypeOf<Op<string[]>>();
expectTypeOf(task.pid).toEqualTypeOf<Pid<string>>();
for await (const text of Task.map([1], async (n) => n.toFixed())) expectTypeOf(text).toEqualTypeOf<string>();
for await (const outcome of Task.map([1], (n) => n, { settled: true }))
  expectTypeOf(outcome.item).toEqualTypeOf<number>();

// @ts-expect-error a wrong message for the registry's processes
send(Registry.at<number>("rooms").key("a"), "text");
// @ts-expect-error a member that doesn't accept the group's messages
Groups.at<number>("topics").join("a", task.pid);

const reader = spawn(function* (_self: Self<FeedMessage<string>>) {});
feed(reader, ["a"]);
// @ts-expect-error values that the owner doesn't accept
feed(reader, [1]);
