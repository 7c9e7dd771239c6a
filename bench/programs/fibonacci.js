// A binary tree of spawns, with a process for each call of the naive recursion. After Savina's Fibonacci.
import { send, spawn } from "beamish";
import { check } from "../meters.js";

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

function expected(n) {
  let [previous, current] = [0, 1];
  for (let i = 1; i < n; i++) [previous, current] = [current, previous + current];
  return current;
}

function* node(self, parent, n) {
  let value = 1;
  if (n > 2) {
    spawn(node, self, n - 1);
    spawn(node, self, n - 2);
    const first = yield* self.receive("result");
    const second = yield* self.receive("result");
    value = first.value + second.value;
  }
  send(parent, { type: "result", value });
}

function* main(self, n) {
  spawn(node, self, n);
  const { value } = yield* self.receive("result");
  check(value, expected(n));
}

async function asyncNode(self, parent, n) {
  let value = 1;
  if (n > 2) {
    spawn(asyncNode, self, n - 1);
    spawn(asyncNode, self, n - 2);
    const first = await self.receive("result");
    const second = await self.receive("result");
    value = first.value + second.value;
  }
  send(parent, { type: "result", value });
}

async function asyncMain(self, n) {
  spawn(asyncNode, self, n);
  const { value } = await self.receive("result");
  check(value, expected(n));
}

export default {
  title: (size) => `Fibonacci number ${size}, with a process for each call`,
  // The tree grows by the golden ratio with each step.
  size: (scale) => Math.max(3, Math.round(25 + Math.log(scale) / Math.log(GOLDEN_RATIO))),
  generators: main,
  async: asyncMain,
};
