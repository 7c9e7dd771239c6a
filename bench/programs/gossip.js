// Many to many, in bursts: in each round every member tells a few others a number, and collects their answers while
// the next ones' questions queue up.
import { send, spawn } from "beamish";
import { check, figure, sumTo } from "../meters.js";
import { inProportion } from "./shared.js";

const MEMBERS = 100;
const FRIENDS = 8;

function tellFriends(self, members, place, round) {
  for (let step = 1; step <= FRIENDS; step++)
    send(members[(place + step * step) % MEMBERS], { type: "news", from: self, round });
}

function* member(self, parent, place, rounds) {
  const { members } = yield* self.receive("members");
  let sum = 0;
  for (let round = 1; round <= rounds; round++) {
    tellFriends(self, members, place, round);
    for (let heard = 0; heard < FRIENDS; heard++) {
      const news = yield* self.receive("news");
      send(news.from, { type: "heard", round: news.round });
    }
    for (let heard = 0; heard < FRIENDS; heard++) sum += (yield* self.receive("heard")).round;
  }
  send(parent, { type: "done", sum });
}

function* main(self, rounds) {
  const members = Array.from({ length: MEMBERS }, (_, place) => spawn(member, self, place, rounds));
  for (const pid of members) send(pid, { type: "members", members });
  let total = 0;
  for (const _ of members) total += (yield* self.receive("done")).sum;
  check(total, MEMBERS * FRIENDS * sumTo(rounds));
}

async function asyncMember(self, parent, place, rounds) {
  const { members } = await self.receive("members");
  let sum = 0;
  for (let round = 1; round <= rounds; round++) {
    tellFriends(self, members, place, round);
    for (let heard = 0; heard < FRIENDS; heard++) {
      const news = await self.receive("news");
      send(news.from, { type: "heard", round: news.round });
    }
    for (let heard = 0; heard < FRIENDS; heard++) sum += (await self.receive("heard")).round;
  }
  send(parent, { type: "done", sum });
}

async function asyncMain(self, rounds) {
  const members = Array.from({ length: MEMBERS }, (_, place) => spawn(asyncMember, self, place, rounds));
  for (const pid of members) send(pid, { type: "members", members });
  let total = 0;
  for (const _ of members) total += (await self.receive("done")).sum;
  check(total, MEMBERS * FRIENDS * sumTo(rounds));
}

export default {
  title: (size) => `${MEMBERS} processes that each tell ${FRIENDS} others and hear back, ${figure(size)} times`,
  size: inProportion(60),
  generators: main,
  async: asyncMain,
};
