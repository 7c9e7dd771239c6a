// A mediator pairs up creatures, which then settle on a colour between themselves. After Savina's Chameneos.
import { send, spawn } from "beamish";
import { check, figure } from "../meters.js";
import { inProportion } from "./shared.js";

const CREATURES = 100;

/** Of the colours 0, 1 and 2, two that differ give the third. */
const complement = (a, b) => (a === b ? a : 3 - a - b);

function* creature(self, mall, colour) {
  for (let meetings = 0; ; meetings++) {
    send(mall, { type: "meet", from: self, colour });
    const message = yield* self.receive(["partner", "change", "fade"]);
    if (message.type === "partner") {
      colour = complement(colour, message.colour);
      send(message.pid, { type: "change", colour });
    } else if (message.type === "change") {
      colour = message.colour;
    } else {
      send(mall, { type: "faded", meetings });
      return;
    }
  }
}

function* main(self, meetings) {
  for (let i = 0; i < CREATURES; i++) spawn(creature, self, i % 3);
  for (let i = 0; i < meetings; i++) {
    const first = yield* self.receive("meet");
    const second = yield* self.receive("meet");
    send(first.from, { type: "partner", pid: second.from, colour: second.colour });
  }
  let total = 0;
  let left = CREATURES;
  while (left > 0) {
    const message = yield* self.receive(["meet", "faded"]);
    if (message.type === "meet") {
      send(message.from, { type: "fade" });
    } else {
      total += message.meetings;
      left--;
    }
  }
  check(total, 2 * meetings);
}

async function asyncCreature(self, mall, colour) {
  for (let meetings = 0; ; meetings++) {
    send(mall, { type: "meet", from: self, colour });
    const message = await self.receive(["partner", "change", "fade"]);
    if (message.type === "partner") {
      colour = complement(colour, message.colour);
      send(message.pid, { type: "change", colour });
    } else if (message.type === "change") {
      colour = message.colour;
    } else {
      send(mall, { type: "faded", meetings });
      return;
    }
  }
}

async function asyncMain(self, meetings) {
  for (let i = 0; i < CREATURES; i++) spawn(asyncCreature, self, i % 3);
  for (let i = 0; i < meetings; i++) {
    const first = await self.receive("meet");
    const second = await self.receive("meet");
    send(first.from, { type: "partner", pid: second.from, colour: second.colour });
  }
  let total = 0;
  let left = CREATURES;
  while (left > 0) {
    const message = await self.receive(["meet", "faded"]);
    if (message.type === "meet") {
      send(message.from, { type: "fade" });
    } else {
      total += message.meetings;
      left--;
    }
  }
  check(total, 2 * meetings);
}

export default {
  title: (size) => `${figure(size)} meetings of ${CREATURES} creatures, through a mediator`,
  size: inProportion(30_000),
  generators: main,
  async: asyncMain,
};
