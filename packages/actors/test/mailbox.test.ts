import { inspect, offer, type Self, send, sendExit, spawnWith, TIMEOUT } from "beamish";
import fc from "fast-check";
import { expect, test } from "vitest";
import { freshRuntime, run, settle } from "./support.ts";

freshRuntime();

const type = fc.constantFrom("a", "b", "c");
const commands = fc.array(
  fc.oneof(
    { weight: 4, arbitrary: fc.record({ op: fc.constant("send"), type }) },
    fc.record({ op: fc.constant("offer"), type }),
    fc.record({ op: fc.constant("signal") }),
    fc.record({ op: fc.constant("any") }),
    fc.record({ op: fc.constant("types"), types: fc.subarray(["a", "b", "c", "EXIT"]) }),
    fc.record({ op: fc.constant("predicate"), divisor: fc.integer({ min: 1, max: 5 }) }),
  ),
  { maxLength: 80, size: "max" },
);
const numberOf = (message) => (message === TIMEOUT ? "none" : (message.n ?? message.reason));
const multipleOf = (divisor) => (message) => numberOf(message) % divisor === 0;

/** The mailbox as a plain list. */
function model(script, { limit, overflow } = { limit: Infinity, overflow: "reject" }) {
  const list = [];
  const offers = [];
  const isOrdinary = (message) => message.type !== "EXIT";
  const isFull = () => list.filter(isOrdinary).length >= limit;
  const take = (matches) => {
    const index = list.findIndex(matches);
    const message = index === -1 ? TIMEOUT : list.splice(index, 1)[0];
    if (offers.length > 0 && !isFull()) list.push(offers.shift());
    return numberOf(message);
  };
  const step = ({ op, type, types, divisor }, n) => {
    if (op === "any") return take(() => true);
    if (op === "types") return take((message) => types.includes(message.type));
    if (op === "predicate") return take(multipleOf(divisor));
    if (op === "signal") list.push({ type: "EXIT", n });
    else if (!isFull()) list.push({ type, n });
    else if (op === "offer") offers.push({ type, n });
    else if (overflow === "reject") return "overloaded";
    else if (overflow === "drop-oldest") {
      list.splice(list.findIndex(isOrdinary), 1);
      list.push({ type, n });
    }
  };
  return script.map((command, n) => [step(command, n), list.length]);
}

/** Does a command. For a receive, gives the wait. */
function begin(self: Self, { op, type, types, divisor }, n) {
  if (op === "any") return self.receive({ timeout: 0 });
  if (op === "types") return self.receive(types, { timeout: 0 });
  if (op === "predicate") return self.receive(multipleOf(divisor), { timeout: 0 });
  try {
    if (op === "signal") self.sendExit(self, n);
    else if (op === "offer") offer(self, { type, n }).catch(() => {});
    else send(self, { type, n });
  } catch (error) {
    return error.code;
  }
}

const bodies = {
  generator: function* (self: Self, script, done) {
    self.trapExits();
    const trace = [];
    for (const [n, command] of script.entries()) {
      const begun = begin(self, command, n);
      trace.push([typeof begun === "object" ? numberOf(yield* begun) : begun, inspect(self).mailboxLength]);
    }
    done(trace);
  },
  async: async (self: Self, script, done) => {
    self.trapExits();
    const trace = [];
    for (const [n, command] of script.entries()) {
      const begun = begin(self, command, n);
      trace.push([typeof begun === "object" ? numberOf(await begun) : begun, inspect(self).mailboxLength]);
    }
    done(trace);
  },
};
const bounds = fc.record({
  limit: fc.integer({ min: 1, max: 8 }),
  overflow: fc.constantFrom("reject", "drop-newest", "drop-oldest"),
});

test.each([
  ["an unbounded", "generator", fc.constant(undefined)],
  ["an unbounded", "async", fc.constant(undefined)],
  ["a bounded", "generator", bounds],
  ["a bounded", "async", bounds],
])("%s mailbox acts as a list does, with a %s body", async (_, kind, anyBound) => {
  const property = fc.asyncProperty(commands, anyBound, async (script, mailbox) => {
    const trace = await new Promise((done) => spawnWith({ mailbox }, bodies[kind], script, done));
    expect(trace).toEqual(model(script, mailbox));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a long mailbox that is searched and then drained acts as a list does", async () => {
  const sends = fc.array(fc.record({ op: fc.constant("send"), type }), { minLength: 100, maxLength: 200 });
  const takes = commands.map((script) => script.filter(({ op }) => op !== "send"));
  const property = fc.asyncProperty(
    sends,
    fc.array(takes, { minLength: 8, maxLength: 8 }),
    commands,
    async (...parts) => {
      const script = [parts[0], { op: "types", types: [] }, parts[1], parts[2]].flat(2);
      expect(await new Promise((done) => spawnWith({}, bodies.generator, script, done))).toEqual(model(script));
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 50 });
});

test.each(Object.keys(bodies))("thousands of skipped messages act as a list does, with a %s body", async (kind) => {
  const sends = (numRuns, seed) => fc.sample(fc.record({ op: fc.constant("send"), type }), { numRuns, seed });
  const takes = (seed) =>
    fc
      .sample(commands, { numRuns: 180, seed })
      .flat()
      .filter((command) => !("type" in command));
  const skipAll = { op: "types", types: [] };
  const script = [sends(2049, 1), skipAll, takes(2), sends(1024, 3), skipAll, takes(4)].flat();
  expect(await new Promise((done) => spawnWith({}, bodies[kind], script, done))).toEqual(model(script));
});

test("a waiting receive takes the first match, however the messages are batched", async () => {
  const property = fc.asyncProperty(fc.array(fc.array(type)), fc.boolean(), async (batches, byType) => {
    const got = [];
    const pid = spawnWith({}, function* (self: Self) {
      while (true) got.push((yield* self.receive(byType ? "a" : (message) => message.type === "a")).n);
    });
    const sent = [];
    for (const batch of batches) {
      for (const type of batch) send(pid, { type, n: sent.push(type) - 1 });
      await settle();
    }
    expect(got).toEqual([...sent.keys()].filter((n) => sent[n] === "a"));
    expect(inspect(pid).mailboxLength).toBe(sent.length - got.length);
    sendExit(pid, "shutdown");
  });
  await fc.assert(property, { seed: 2, numRuns: 100 });
});

test("a long mailbox keeps its order, and any value is a message", async () => {
  const sent = [undefined, null, 0, "", false, Number.NaN, ...Array(10_000).keys()];
  const got = await run(function* (self) {
    for (const message of sent) send(self, message);
    const got = [];
    for (const _ of sent) got.push(yield* self.receive());
    return got;
  });
  expect(got).toEqual(sent);
});
