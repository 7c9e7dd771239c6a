// `size` processes pass a number round, adding one at each of about `count` hops. Building the ring isn't timed.
import { send, spawn } from "beamish";
import { check, figure, stopwatch } from "../meters.js";
import { bareRing } from "./bare-ring.js";
import { inAsync, inGenerator, stopAll } from "./shared.js";

function* member(self, next) {
  while (true) send(next, (yield* self.receive()) + 1);
}

async function asyncMember(self, next) {
  while (true) send(next, (await self.receive()) + 1);
}

function build(first, body, size) {
  const members = [first];
  while (members.length < size) members.push(spawn(body, members.at(-1)));
  return { next: members.at(-1), others: members.slice(1) };
}

export function* leader(self, { size, count, onBuilt }) {
  const { next, others } = build(self, member, size);
  const laps = Math.ceil(count / size);
  send(next, 1);
  yield* self.receive();
  if (onBuilt) yield* self.wait(onBuilt());

  const elapsed = stopwatch();
  let hops = 0;
  for (let lap = 0; lap < laps; lap++) {
    send(next, hops + 1);
    hops = yield* self.receive();
  }
  const ns = elapsed(hops);
  check(hops, laps * size);
  stopAll(others);
  return ns;
}

async function asyncLeader(self, { size, count }) {
  const { next, others } = build(self, asyncMember, size);
  const laps = Math.ceil(count / size);
  send(next, 1);
  await self.receive();

  const elapsed = stopwatch();
  let hops = 0;
  for (let lap = 0; lap < laps; lap++) {
    send(next, hops + 1);
    hops = await self.receive();
  }
  const ns = elapsed(hops);
  check(hops, laps * size);
  stopAll(others);
  return ns;
}

export default {
  title: ({ size }) => `a hop in a ring of ${figure(size)} processes`,
  unit: "ns",
  size: 1000,
  count: 5_000_000,
  grows: "size",
  sides: {
    Beamish: (sizes) => inGenerator(leader, sizes),
    "Beamish, async": (sizes) => inAsync(asyncLeader, sizes),
    "bare generators": bareRing,
  },
  beam: "ring",
  targets: [
    { peer: "BEAM", times: 4 },
    { side: "Beamish, async", peer: "BEAM", times: 1.2 },
  ],
};
