import { on, once } from "node:events";
import { BeamishError, events, inspect, type Pid, spawn } from "beamish";
import { expectTypeOf } from "vitest";

once(events, "exit");
on(events, "deadLetter");
events.prependListener("exit", ({ pid }) => expectTypeOf(pid).toEqualTypeOf<Pid>());
// @ts-expect-error: there is no such event
events.on("exot", () => {});
// @ts-expect-error: only the runtime emits
events.emit("exit");

expectTypeOf(new BeamishError("already_started", "").pid).toEqualTypeOf<Pid | undefined>();
expectTypeOf(inspect(spawn(() => {})).postponed).toEqualTypeOf<number | undefined>();
