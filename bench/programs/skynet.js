// A tree of spawns, ten wide, that sums the numbers of its leaves. After Alexander Temerev's Skynet, whose million
// leaves are `--scale 10` here: one run of those can outlast a whole measurement.
import { send, spawn } from "beamish";
import { check, figure, sumTo } from "../meters.js";

const WIDTH = 10;

function* node(self, parent, first, leaves) {
  let sum = 0;
  if (leaves === 1) {
    sum = first;
  } else {
    const share = leaves / WIDTH;
    for (let i = 0; i < WIDTH; i++) spawn(node, self, first + i * share, share);
    for (let i = 0; i < WIDTH; i++) sum += (yield* self.receive("sum")).sum;
  }
  send(parent, { type: "sum", sum });
}

function* main(self, leaves) {
  spawn(node, self, 1, leaves);
  const { sum } = yield* self.receive("sum");
  check(sum, sumTo(leaves));
}

async function asyncNode(self, parent, first, leaves) {
  let sum = 0;
  if (leaves === 1) {
    sum = first;
  } else {
    const share = leaves / WIDTH;
    for (let i = 0; i < WIDTH; i++) spawn(asyncNode, self, first + i * share, share);
    for (let i = 0; i < WIDTH; i++) sum += (await self.receive("sum")).sum;
  }
  send(parent, { type: "sum", sum });
}

async function asyncMain(self, leaves) {
  spawn(asyncNode, self, 1, leaves);
  const { sum } = await self.receive("sum");
  check(sum, sumTo(leaves));
}

export default {
  title: (size) => `a tree of processes, ${WIDTH} wide, with ${figure(size)} leaves`,
  size: (scale) => WIDTH ** Math.max(1, Math.round(5 + Math.log10(scale))),
  generators: main,
  async: asyncMain,
};
