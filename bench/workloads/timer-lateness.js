// `count` sleeps of 1 ms, first alone and then beside `size` pairs of processes in endless ping-pong.
import { send, spawn } from "beamish";
import { addedLateness, figure, lateness } from "../meters.js";
import { inAsync, stopAll } from "./shared.js";

function* player(self, tally) {
  while (true) {
    send(yield* self.receive(), self);
    tally.messages++;
  }
}

async function asyncPlayer(self, tally) {
  while (true) {
    send(await self.receive(), self);
    tally.messages++;
  }
}

const load = (body, pairs) => () => {
  const tally = { messages: 0 };
  const players = Array.from({ length: 2 * pairs }, () => spawn(body, tally));
  for (let i = 0; i < pairs; i++) send(players[i], players[pairs + i]);
  return () => {
    stopAll(players);
    return tally.messages;
  };
};

const ofProcess = (count) => () => inAsync((self) => lateness(count, () => self.sleep(1)));

export default {
  title: ({ size }) => `the p99 lateness that ${figure(2 * size)} busy processes add to a 1 ms timer`,
  unit: "ms",
  size: 500,
  count: 500,
  grows: "size",
  sides: {
    Beamish: ({ size, count }) => addedLateness(ofProcess(count), load(player, size)),
    "Beamish, async": ({ size, count }) => addedLateness(ofProcess(count), load(asyncPlayer, size)),
    "Beamish, setTimeout": ({ size, count }) => addedLateness(() => lateness(count), load(player, size)),
  },
  beam: "lateness",
  noRatios: true,
  targets: [{ atMost: 5 }],
};
