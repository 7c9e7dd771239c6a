import { createActor, fromCallback, fromTransition } from "xstate";
import { check, stopwatch, sumTo } from "../../meters.js";

const collector = fromTransition((sum, { n }) => sum + n, 0);
const worker = fromCallback(({ input: { parent, n } }) => parent.send({ type: "reply", n }));

export default async function fanout({ size, count }) {
  const parent = createActor(collector).start();
  const waves = Math.ceil(count / size);
  const elapsed = stopwatch();
  for (let wave = 1; wave <= waves; wave++) {
    for (let n = 1; n <= size; n++) createActor(worker, { input: { parent, n } }).start().stop();
    check(parent.getSnapshot().context, wave * sumTo(size));
  }
  return elapsed(waves * size);
}
