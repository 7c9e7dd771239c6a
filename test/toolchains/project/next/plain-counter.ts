// What a newcomer writes. With two runtimes nothing here fails: each just starts a counter of its own.
import { whereis } from "beamish";
import { defineServer } from "beamish/otp";

const Counter = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => `Visit ${++ctx.state}` } });
if (!whereis("counter")) await Counter.start(undefined, { name: "counter" });

export const counter = Counter.at("counter");
