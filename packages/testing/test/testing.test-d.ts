import type { Op, Pid } from "beamish";
import { type Sim, simulate } from "beamish/testing";
import { expectTypeOf } from "vitest";

declare const sim: Sim;
type Message = { type: "add"; n: number } | { type: "stop" };

expectTypeOf(simulate(() => 1)).toEqualTypeOf<Promise<number>>();
expectTypeOf(simulate(async () => 1)).toEqualTypeOf<Promise<number>>();
expectTypeOf(simulate((sim) => sim.sleep(1))).toEqualTypeOf<Promise<void>>();
expectTypeOf(
  simulate(function* (sim) {
    yield* sim.settle();
    return sim.now();
  }),
).toEqualTypeOf<Promise<number>>();

const probe = sim.probe<Message>();
expectTypeOf(probe.pid).toEqualTypeOf<Pid<Message>>();
expectTypeOf(probe.expectMessage()).toEqualTypeOf<Op<Message>>();
expectTypeOf((await probe.expectMessage("add")).n).toEqualTypeOf<number>();
expectTypeOf((await probe.expectMessage((message) => message.type === "add")).n).toEqualTypeOf<number>();
// @ts-expect-error no such type
probe.expectMessage("ad");
// @ts-expect-error not a message of this probe's
probe.expectMessage({ type: "add" });
