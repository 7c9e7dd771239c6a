// A parent spawns `size` workers and collects a reply from each, wave after wave, until about `count` have run.
import { send, spawn } from "beamish";
import { check, figure, stopwatch, sumTo } from "../meters.js";
import { inAsync, inGenerator } from "./shared.js";

function* worker(_self, parent, n) {
  send(parent, n);
}

async function asyncWorker(_self, parent, n) {
  send(parent, n);
}

function* parent(self, { size, count }) {
  const waves = Math.ceil(count / size);
  const elapsed = stopwatch();
  for (let wave = 0; wave < waves; wave++) {
    for (let n = 1; n <= size; n++) spawn(worker, self, n);
    let sum = 0;
    for (let n = 1; n <= size; n++) sum += yield* self.receive();
    check(sum, sumTo(size));
  }
  return elapsed(waves * size);
}

async function asyncParent(self, { size, count }) {
  const waves = Math.ceil(count / size);
  const elapsed = stopwatch();
  for (let wave = 0; wave < waves; wave++) {
    for (let n = 1; n <= size; n++) spawn(asyncWorker, self, n);
    let sum = 0;
    for (let n = 1; n <= size; n++) sum += await self.receive();
    check(sum, sumTo(size));
  }
  return elapsed(waves * size);
}

export default {
  title: ({ size }) => `a spawn, reply and exit, in waves of ${figure(size)}`,
  unit: "ns",
  size: 1000,
  count: 1_000_000,
  grows: "size",
  sides: {
    Beamish: (sizes) => inGenerator(parent, sizes),
    "Beamish, async": (sizes) => inAsync(asyncParent, sizes),
  },
  beam: "fanout",
  targets: [{ peer: "BEAM", times: 2 }],
};
