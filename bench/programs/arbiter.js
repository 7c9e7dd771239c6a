// A crowd asks one arbiter for two forks, and asks again if it is turned down. After Savina's Dining Philosophers.
// How often that happens depends on the scheduler, so each asks a fixed number of times.
import { send, spawn } from "beamish";
import { check, figure } from "../meters.js";
import { inProportion } from "./shared.js";

const CLIENTS = 500;

/** Gives whether it was a request for forks. */
function decide(taken, { type, from, seat }) {
  const next = (seat + 1) % CLIENTS;
  const isGranted = type === "hungry" && !taken[seat] && !taken[next];
  if (isGranted || type === "finished") taken[seat] = taken[next] = isGranted;
  if (type === "hungry") send(from, { type: isGranted ? "eat" : "denied" });
  return type === "hungry";
}

function* client(self, arbiter, seat, times) {
  for (let asked = 0; asked < times; asked++) {
    send(arbiter, { type: "hungry", from: self, seat });
    if ((yield* self.receive(["eat", "denied"])).type === "eat") send(arbiter, { type: "finished", seat });
  }
  send(arbiter, { type: "left" });
}

function* main(self, times) {
  const taken = new Array(CLIENTS).fill(false);
  for (let seat = 0; seat < CLIENTS; seat++) spawn(client, self, seat, times);
  let requests = 0;
  for (let left = 0; left < CLIENTS; ) {
    const message = yield* self.receive();
    if (message.type === "left") left++;
    else if (decide(taken, message)) requests++;
  }
  check(requests, CLIENTS * times);
  check(taken.includes(true), false);
}

async function asyncClient(self, arbiter, seat, times) {
  for (let asked = 0; asked < times; asked++) {
    send(arbiter, { type: "hungry", from: self, seat });
    if ((await self.receive(["eat", "denied"])).type === "eat") send(arbiter, { type: "finished", seat });
  }
  send(arbiter, { type: "left" });
}

async function asyncMain(self, times) {
  const taken = new Array(CLIENTS).fill(false);
  for (let seat = 0; seat < CLIENTS; seat++) spawn(asyncClient, self, seat, times);
  let requests = 0;
  for (let left = 0; left < CLIENTS; ) {
    const message = await self.receive();
    if (message.type === "left") left++;
    else if (decide(taken, message)) requests++;
  }
  check(requests, CLIENTS * times);
  check(taken.includes(true), false);
}

export default {
  title: (size) => `${CLIENTS} clients that each ask one arbiter for forks ${figure(size)} times`,
  size: inProportion(100),
  generators: main,
  async: asyncMain,
};
