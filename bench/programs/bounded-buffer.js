// Producers and consumers share a buffer, which leaves in its mailbox the requests that it can't serve yet.
// After Savina's Producer-Consumer with Bounded Buffer.
import { send, spawn } from "beamish";
import { check, figure, sumTo } from "../meters.js";
import { inProportion } from "./shared.js";

const PAIRS = 20;
const CAPACITY = 10;

function servable(length) {
  if (length === 0) return ["put", "stop"];
  return length === CAPACITY ? "take" : ["put", "take"];
}

function* buffer(self) {
  const items = [];
  while (true) {
    const message = yield* self.receive(servable(items.length));
    if (message.type === "stop") return;
    if (message.type === "put") {
      items.push(message.item);
      send(message.from, { type: "stored" });
    } else {
      send(message.from, { type: "item", item: items.shift() });
    }
  }
}

function* producer(self, to, count) {
  for (let item = 1; item <= count; item++) {
    send(to, { type: "put", from: self, item });
    yield* self.receive("stored");
  }
}

function* consumer(self, parent, source, count) {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    send(source, { type: "take", from: self });
    sum += (yield* self.receive("item")).item;
  }
  send(parent, { type: "consumed", sum });
}

function* main(self, count) {
  const pid = spawn(buffer);
  for (let i = 0; i < PAIRS; i++) spawn(producer, pid, count);
  for (let i = 0; i < PAIRS; i++) spawn(consumer, self, pid, count);
  let total = 0;
  for (let i = 0; i < PAIRS; i++) total += (yield* self.receive("consumed")).sum;
  send(pid, { type: "stop" });
  check(total, PAIRS * sumTo(count));
}

async function asyncBuffer(self) {
  const items = [];
  while (true) {
    const message = await self.receive(servable(items.length));
    if (message.type === "stop") return;
    if (message.type === "put") {
      items.push(message.item);
      send(message.from, { type: "stored" });
    } else {
      send(message.from, { type: "item", item: items.shift() });
    }
  }
}

async function asyncProducer(self, to, count) {
  for (let item = 1; item <= count; item++) {
    send(to, { type: "put", from: self, item });
    await self.receive("stored");
  }
}

async function asyncConsumer(self, parent, source, count) {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    send(source, { type: "take", from: self });
    sum += (await self.receive("item")).item;
  }
  send(parent, { type: "consumed", sum });
}

async function asyncMain(self, count) {
  const pid = spawn(asyncBuffer);
  for (let i = 0; i < PAIRS; i++) spawn(asyncProducer, pid, count);
  for (let i = 0; i < PAIRS; i++) spawn(asyncConsumer, self, pid, count);
  let total = 0;
  for (let i = 0; i < PAIRS; i++) total += (await self.receive("consumed")).sum;
  send(pid, { type: "stop" });
  check(total, PAIRS * sumTo(count));
}

export default {
  title: (size) =>
    `${PAIRS} producers and ${PAIRS} consumers of ${figure(size)} items each, through a buffer of ${CAPACITY}`,
  size: inProportion(1500),
  generators: main,
  async: asyncMain,
};
