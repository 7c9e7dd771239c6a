// Many to one, with no replies: producers flood a counter. After Savina's Counting Actor.
import { send, spawn } from "beamish";
import { check, figure, sumTo } from "../meters.js";
import { inProportion } from "./shared.js";

const PRODUCERS = 10;

function* producer(_self, to, count) {
  for (let n = 1; n <= count; n++) send(to, { type: "add", n });
  send(to, { type: "finished" });
}

function* counter(self, parent) {
  let total = 0;
  let producing = PRODUCERS;
  while (producing > 0) {
    const message = yield* self.receive(["add", "finished"]);
    if (message.type === "add") total += message.n;
    else producing--;
  }
  send(parent, { type: "total", total });
}

function* main(self, count) {
  const pid = spawn(counter, self);
  for (let i = 0; i < PRODUCERS; i++) spawn(producer, pid, count);
  const { total } = yield* self.receive("total");
  check(total, PRODUCERS * sumTo(count));
}

async function asyncProducer(_self, to, count) {
  for (let n = 1; n <= count; n++) send(to, { type: "add", n });
  send(to, { type: "finished" });
}

async function asyncCounter(self, parent) {
  let total = 0;
  let producing = PRODUCERS;
  while (producing > 0) {
    const message = await self.receive(["add", "finished"]);
    if (message.type === "add") total += message.n;
    else producing--;
  }
  send(parent, { type: "total", total });
}

async function asyncMain(self, count) {
  const pid = spawn(asyncCounter, self);
  for (let i = 0; i < PRODUCERS; i++) spawn(asyncProducer, pid, count);
  const { total } = await self.receive("total");
  check(total, PRODUCERS * sumTo(count));
}

export default {
  title: (size) => `${PRODUCERS} producers that each send ${figure(size)} numbers to one counter`,
  size: inProportion(10_000),
  generators: main,
  async: asyncMain,
};
