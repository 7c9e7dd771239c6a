// With `size` other messages in its mailbox, a process sends itself one and receives it by type, `count` times.
// The first receive is timed too, with whatever indexing it does. The others must still be there, in order.
import { send } from "beamish";
import { check, figure, stopwatch } from "../meters.js";
import { inAsync, inGenerator } from "./shared.js";

function* receiver(self, { size, count }) {
  for (let n = 1; n <= size; n++) send(self, { type: "other", n });
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) {
    send(self, { type: "wanted", n });
    check((yield* self.receive("wanted")).n, n);
  }
  const ns = elapsed(count);
  for (let n = 1; n <= size; n++) check((yield* self.receive()).n, n);
  return ns;
}

async function asyncReceiver(self, { size, count }) {
  for (let n = 1; n <= size; n++) send(self, { type: "other", n });
  const elapsed = stopwatch();
  for (let n = 1; n <= count; n++) {
    send(self, { type: "wanted", n });
    check((await self.receive("wanted")).n, n);
  }
  const ns = elapsed(count);
  for (let n = 1; n <= size; n++) check((await self.receive()).n, n);
  return ns;
}

export default {
  title: ({ size, count }) => `a receive by type behind ${figure(size)} other messages, over ${figure(count)} receives`,
  unit: "ns",
  size: 100_000,
  count: 1000,
  grows: "size",
  sides: {
    Beamish: (sizes) => inGenerator(receiver, sizes),
    "Beamish, async": (sizes) => inAsync(asyncReceiver, sizes),
  },
  beam: "selective",
  targets: [{ peer: "BEAM", times: 50 }],
};
