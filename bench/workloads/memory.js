// `count` processes wait for a message. Once weighed, each must answer one, which shows that it was alive.
import { inspect, send, spawn } from "beamish";
import { check, figure, liveBytes } from "../meters.js";
import { inAsync } from "./shared.js";

function* idler(self) {
  send(yield* self.receive(), 1);
}

async function asyncIdler(self) {
  send(await self.receive(), 1);
}

async function weigh(self, body, count) {
  const pids = new Array(count).fill(null);
  const before = await liveBytes();
  for (let i = 0; i < count; i++) pids[i] = spawn(body);
  while (inspect(pids.at(-1)).status !== "waiting") await self.sleep(10);
  const bytes = (await liveBytes()) - before;

  for (const pid of pids) send(pid, self);
  let answers = 0;
  for (const _ of pids) answers += await self.receive();
  check(answers, count);
  return bytes / count;
}

export default {
  title: ({ count }) => `an idle process, of ${figure(count)}`,
  unit: "bytes",
  size: 1,
  count: 100_000,
  grows: "count",
  sides: {
    Beamish: ({ count }) => inAsync(weigh, idler, count),
    "Beamish, async": ({ count }) => inAsync(weigh, asyncIdler, count),
  },
  beam: "idle",
  untimed: true,
  targets: [{ peer: "BEAM", times: 5 }, { atMost: 700 }, { side: "Beamish, async", atMost: 900 }],
};
