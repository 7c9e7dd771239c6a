// A supervised server is killed `count` times. Each time, its replacement reports from `init` and answers a call.
// Logging is off on both sides. On BEAM the report comes from the start function, just after `init`.
import { configure, send, sendExit } from "beamish";
import { defineServer, Supervisor } from "beamish/otp";
import { pino } from "pino";
import { check, stopwatch } from "../meters.js";
import { inGenerator } from "./shared.js";

const Worker = defineServer({
  name: "Worker",
  init(killer, ctx) {
    send(killer, ctx.self);
    return { total: 0 };
  },
  calls: { add: (ctx, n) => (ctx.state.total += n) },
});

function* killer(self, count) {
  configure({ logger: pino({ level: "silent" }) });
  const supervisor = yield* Supervisor.start({ maxRestarts: Infinity, children: [Worker.child(self)] });
  let worker = yield* self.receive();
  const elapsed = stopwatch();
  for (let n = 0; n < count; n++) {
    sendExit(worker, "kill");
    worker = yield* self.receive();
    check(yield* Worker.at(worker).call("add", 1), 1);
  }
  const each = elapsed(count);
  yield* supervisor.stop();
  return each;
}

export default {
  title: () => "a supervised server killed, restarted and called, logging off",
  unit: "ns",
  size: 1,
  count: 20_000,
  grows: "count",
  sides: { Beamish: ({ count }) => inGenerator(killer, count) },
  beam: "restart",
  targets: [],
};
