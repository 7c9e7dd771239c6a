// Many to many: each member pings others at random, one at a time, and answers theirs meanwhile. After Savina's Big.
import { send, spawn } from "beamish";
import { check, figure } from "../meters.js";
import { inProportion, nextRandom } from "./shared.js";

const MEMBERS = 120;

function* member(self, parent, seed, pings) {
  const { members } = yield* self.receive("members");
  let answered = 0;
  let left = pings;
  send(members[seed % MEMBERS], { type: "ping", from: self });
  while (true) {
    const message = yield* self.receive(["ping", "pong", "stop"]);
    if (message.type === "stop") break;
    if (message.type === "ping") {
      send(message.from, { type: "pong" });
      answered++;
    } else if (--left > 0) {
      seed = nextRandom(seed);
      send(members[seed % MEMBERS], { type: "ping", from: self });
    } else {
      send(parent, { type: "done" });
    }
  }
  send(parent, { type: "answered", answered });
}

function* main(self, pings) {
  const members = Array.from({ length: MEMBERS }, (_, i) => spawn(member, self, i + 1, pings));
  for (const pid of members) send(pid, { type: "members", members });
  for (const _ of members) yield* self.receive("done");
  for (const pid of members) send(pid, { type: "stop" });
  let total = 0;
  for (const _ of members) total += (yield* self.receive("answered")).answered;
  check(total, MEMBERS * pings);
}

async function asyncMember(self, parent, seed, pings) {
  const { members } = await self.receive("members");
  let answered = 0;
  let left = pings;
  send(members[seed % MEMBERS], { type: "ping", from: self });
  while (true) {
    const message = await self.receive(["ping", "pong", "stop"]);
    if (message.type === "stop") break;
    if (message.type === "ping") {
      send(message.from, { type: "pong" });
      answered++;
    } else if (--left > 0) {
      seed = nextRandom(seed);
      send(members[seed % MEMBERS], { type: "ping", from: self });
    } else {
      send(parent, { type: "done" });
    }
  }
  send(parent, { type: "answered", answered });
}

async function asyncMain(self, pings) {
  const members = Array.from({ length: MEMBERS }, (_, i) => spawn(asyncMember, self, i + 1, pings));
  for (const pid of members) send(pid, { type: "members", members });
  for (const _ of members) await self.receive("done");
  for (const pid of members) send(pid, { type: "stop" });
  let total = 0;
  for (const _ of members) total += (await self.receive("answered")).answered;
  check(total, MEMBERS * pings);
}

export default {
  title: (size) => `${MEMBERS} processes that each ping others ${figure(size)} times`,
  size: inProportion(500),
  generators: main,
  async: asyncMain,
};
