/** Two nodes in one thread, over a route that does to their packets whatever a test says. */

import { configure, exited, type Self, send, spawn, spawnWith } from "beamish";
import fc from "fast-check";
import { pino } from "pino";
import { expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import type { Route } from "../src/connection/route.ts";
import { Session } from "../src/connection/session.ts";
import { Node } from "../src/node/node.ts";
import { HEADER_SIZE, Kind, packetFor, readHeader, writeHeader } from "../src/wire/packet.ts";
import { anyValue, damage, prototypeKeys } from "./support.ts";

const logs = freshRuntime();

function pair({ largestPacket = 1 << 20, window = Infinity } = {}) {
  const nodes = { a: new Node(), b: new Node() };
  const queues = { a: [] as Buffer[], b: [] as Buffer[] };
  const routeTo = (to: string): Route => ({
    largestPacket,
    window,
    heartbeatTimeout: Infinity,
    transmit: (packet) => void queues[to].push(packet),
  });
  const routes = { a: routeTo("a"), b: routeTo("b") };
  const downs = { a: [] as string[], b: [] as string[] };
  const otherOf = (name: string) => (name === "a" ? "b" : "a");
  for (const [name, node] of Object.entries(nodes)) {
    node.begin(name, 1 << 20, "started");
    node.ports.set(otherOf(name), routes[otherOf(name)]);
    node.listeners.add((event) => event.type === "NODEDOWN" && downs[name].push(event.reason));
  }
  const deliver = (to: string, packet: Buffer) => nodes[to].receive(otherOf(to), routes[otherOf(to)], packet);
  async function flow() {
    for (await null; queues.a.length + queues.b.length > 0; await null) {
      for (const to of ["a", "b"]) for (const packet of queues[to].splice(0)) deliver(to, packet);
    }
  }
  return { ...nodes, queues, downs, deliver, flow };
}

function* collector(self: Self, got: unknown[]) {
  while (true) got.push(yield* self.receive());
}

test("a header is read as it was written", () => {
  const [tag, count] = [fc.integer({ min: 1, max: 2 ** 32 - 1 }), fc.integer({ min: 0, max: 2 ** 48 - 1 })];
  const header = fc.record({ kind: fc.nat(Kind.close), from: tag, to: tag, sent: count, received: count });
  fc.assert(
    fc.property(header, (given) => void expect(readHeader(writeHeader(packetFor(), given))).toEqual(given)),
    { seed: 6 },
  );
});

test("however packets are lost, doubled or swapped, nothing comes twice or early, and no gap is silent", async () => {
  const got = [];
  spawnWith({ name: "sink" }, collector, got);
  const fate = fc.constantFrom("pass", "pass", "pass", "pass", "pass", "lose", "double", "delay");
  const step = fc.oneof(fc.constant("send"), fc.tuple(fc.constantFrom("a", "b"), fate));
  const property = fc.asyncProperty(fc.array(step, { maxLength: 120, size: "max" }), async (steps) => {
    const { a, b, queues, downs, deliver, flow } = pair({ largestPacket: 50 });
    /** For each message, how many connections had ended before it was sent. */
    const eras = [];
    const sendNext = () => {
      send(a.identities.named("b", "sink"), eras.push(downs.a.length) - 1);
      a.flush();
    };
    for (const step of steps) {
      if (step === "send") sendNext();
      const [to, action] = step;
      const packet = queues[to]?.shift();
      if (packet === undefined) continue;
      if (action === "pass" || action === "double") deliver(to, packet);
      if (action === "delay" || action === "double") queues[to].push(packet);
      b.flush();
    }
    // What the heartbeats would do, once the route has healed.
    for (let beat = 0; beat < 3; beat++) {
      await flow();
      for (const connection of [a.connectionTo("b"), b.connectionTo("a")]) {
        if (connection?.session.state === "opening") connection.session.sayHello();
        else void connection?.drained();
      }
    }
    sendNext();
    await flow();
    await settle();

    const numbers = got.splice(0);
    expect(numbers).toEqual([...new Set(numbers)].sort((x, y) => x - y));
    expect(numbers.at(-1)).toBe(eras.length - 1);
    for (const [n, era] of eras.entries()) {
      if (numbers.includes(n)) continue;
      expect(downs.a.length, "its connection has ended").toBeGreaterThan(era);
      expect(numbers.filter((later) => later > n && eras[later] === era)).toEqual([]);
    }
    a.end();
    b.end();
  });
  await fc.assert(property, { seed: 6, numRuns: 500 });
});

test("a lost packet ends the connection on both sides, also if it was the last", async () => {
  const { a, queues, downs, flow } = pair();
  a.dial("b");
  await flow();
  send(a.identities.named("b", "anyone"), "lost");
  a.flush();
  queues.b.length = 0;
  void a.drained();
  await flow();
  expect(downs).toEqual({ a: ["closed"], b: ["gap"] });
});

test("a batch that makes no sense is logged, and ends the connection, since it is a loss", async () => {
  const { a, queues, downs, flow } = pair();
  a.dial("b");
  await flow();
  send(a.identities.named("b", "anyone"), "spoilt");
  a.flush();
  queues.b[0][HEADER_SIZE] = 0xff;
  await flow();
  expect(downs).toEqual({ a: ["closed"], b: ["malformed"] });
  expect(logs[0].msg).toContain("there is no signal 255");
});

test("no damaged packet throws, touches a prototype, or keeps two nodes from talking again", async () => {
  configure({ logger: pino({ enabled: false }) });
  const before = prototypeKeys();
  const property = fc.asyncProperty(anyValue, damage, async (value, spoil) => {
    const { a, b, queues, flow } = pair();
    const got = [];
    const near = spawn(collector, []);
    const far = a.identities.revive(b.identities.identify(spawn(collector, [])));
    a.dial("b");
    await flow();
    far.deliver(value);
    far.addLink(near);
    far.watch({ onExit() {} });
    far.offer([near], 0).catch(() => {});
    far.removeLink(near);
    a.flush();
    queues.b[0] = spoil(queues.b[0]);
    await flow();
    void a.drained();
    await flow();

    const witness = spawn(function* (self: Self) {
      got.push(yield* self.receive());
    });
    a.identities.revive(b.identities.identify(witness)).deliver("still here");
    await flow();
    await exited(witness);
    expect(got).toEqual(["still here"]);
    a.end();
    b.end();
  });
  await fc.assert(property, { seed: 6, numRuns: 1000 });
  expect(prototypeKeys()).toEqual(before);
});

test("the messages of one turn share a packet", async () => {
  const { a, queues, flow } = pair();
  a.dial("b");
  await flow();
  for (let n = 0; n < 1000; n++) send(a.identities.named("b", "anyone"), n);
  await null;
  expect(queues.b).toHaveLength(1);
});

test("no more than the window is on its way, and no more than maxBuffer waits", () => {
  const sent = [];
  const reasons = [];
  const route = {
    largestPacket: 1000,
    window: 3000,
    heartbeatTimeout: Infinity,
    transmit: (packet) => sent.push(packet),
  };
  const session = new Session(route, 10_000, { onBatch() {}, onClose: (reason) => reasons.push(reason) });
  session.receive({ kind: Kind.welcome, from: 1, to: 0, sent: 0, received: 0 }, packetFor());
  sent.length = 0;
  session.write(Buffer.alloc(9000));
  expect([sent.length, reasons]).toEqual([3, []]);
  session.receive({ kind: Kind.ack, from: 1, to: 0, sent: 0, received: 2 }, packetFor());
  expect(sent).toHaveLength(5);
  session.write(Buffer.alloc(3000));
  expect(reasons).toEqual(["overflow"]);
});
