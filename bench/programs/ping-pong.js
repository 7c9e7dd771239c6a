// Request and reply, with a timeout on every reply. After Savina's Ping Pong.
import { send, spawn, TIMEOUT } from "beamish";
import { check, figure, sumTo } from "../meters.js";
import { inProportion } from "./shared.js";

function* ponger(self) {
  while (true) {
    const message = yield* self.receive(["ping", "stop"]);
    if (message.type === "stop") return;
    send(message.from, { type: "pong", n: message.n });
  }
}

function* main(self, pings) {
  const partner = spawn(ponger);
  let sum = 0;
  for (let n = 1; n <= pings; n++) {
    send(partner, { type: "ping", from: self, n });
    const pong = yield* self.receive("pong", { timeout: 5000 });
    if (pong === TIMEOUT) throw new Error("no pong");
    sum += pong.n;
  }
  send(partner, { type: "stop" });
  check(sum, sumTo(pings));
}

async function asyncPonger(self) {
  while (true) {
    const message = await self.receive(["ping", "stop"]);
    if (message.type === "stop") return;
    send(message.from, { type: "pong", n: message.n });
  }
}

async function asyncMain(self, pings) {
  const partner = spawn(asyncPonger);
  let sum = 0;
  for (let n = 1; n <= pings; n++) {
    send(partner, { type: "ping", from: self, n });
    const pong = await self.receive("pong", { timeout: 5000 });
    if (pong === TIMEOUT) throw new Error("no pong");
    sum += pong.n;
  }
  send(partner, { type: "stop" });
  check(sum, sumTo(pings));
}

export default {
  title: (size) => `${figure(size)} requests and replies, each with a timeout`,
  size: inProportion(40_000),
  generators: main,
  async: asyncMain,
};
