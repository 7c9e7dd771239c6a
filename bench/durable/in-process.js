// Requests to `size` keys, one under way for each: through entities, and as bare batches with the same driver.
import { randomUUID } from "node:crypto";
import { check, stopwatch } from "../meters.js";
import { thisBuild } from "./builds.js";
import { defineCounter } from "./counter.js";
import { change, keysOf, stateFor, toJson } from "./states.js";
import { serving } from "./stores.js";

export const roundsOf = ({ size, count }) => Math.ceil(count / size);

/** Each makes `rounds` requests of a counter that stands at 1, and checks what they did. */
export const REQUESTS = {
  async write(counter, rounds) {
    for (let round = 0; round < rounds; round++) check(await counter.call("add"), round + 2);
  },
  async withId(counter, rounds) {
    for (let round = 0; round < rounds; round++)
      check(await counter.call("add", undefined, { id: randomUUID() }), round + 2);
  },
  // The last call waits until all have been handled.
  async cast(counter, rounds) {
    for (let round = 0; round < rounds; round++) await counter.cast("add");
    check(await counter.call("get"), rounds + 1);
  },
  async unchanged(counter, rounds) {
    for (let round = 0; round < rounds; round++) check(await counter.call("get"), 1);
  },
  async read(counter, rounds) {
    for (let round = 0; round < rounds; round++) check(await counter.call("look"), 1);
  },
};

/** A side, with states of about `bytes`. `share` is the part of `count` that it does, so that a slow one ends too. */
export const throughEntities =
  (database, { bytes = 0, request = "write", share = 1, load = thisBuild } = {}) =>
  async ({ size, count }) => {
    const build = await load();
    const reads = request === "read" ? { reads: { look: (ctx) => ctx.state.count } } : {};
    const Counter = defineCounter(build, "Counter", bytes, reads);
    const counters = keysOf(size).map((key) => Counter.at(key));
    const rounds = roundsOf({ size, count: count * share });
    return serving(database, build, [Counter], async () => {
      await Promise.all(counters.map((counter) => counter.call("add")));
      const stop = stopwatch();
      await Promise.all(counters.map((counter) => REQUESTS[request](counter, rounds)));
      return stop(rounds * size);
    });
  };

/** It keeps its states in memory, changes them in place, and commits all their JSON at once. */
export const bareUpserts =
  (database, { bytes = 0, share = 1 } = {}) =>
  ({ size, count }) =>
    database.withBare("CREATE TABLE counters (key text PRIMARY KEY, state json NOT NULL)", async (bare) => {
      const write = bare.inserter(
        "counters",
        ["text", "json"],
        "ON CONFLICT (key) DO UPDATE SET state = excluded.state",
      );
      const keys = keysOf(size);
      const states = keys.map((_, n) => stateFor(n, bytes));
      const writeAll = () => write(states.map((state, n) => change(state) && [keys[n], toJson(state)]));
      const rounds = roundsOf({ size, count: count * share });
      await writeAll();
      const stop = stopwatch();
      for (let round = 0; round < rounds; round++) await writeAll();
      const value = stop(rounds * size);
      const total = await bare.query("SELECT sum(CAST(state ->> 'count' AS integer)) AS value FROM counters");
      check(Number(total), (rounds + 1) * size);
      return value;
    });

export const SIZES = { "2 kB": { bytes: 2000 }, "20 kB": { bytes: 20_000, share: 0.15 } };

/** A workload's sides and targets: ours beside a peer's at each size. `times` has a target for each. */
export function atEachSize(ours, peer, theirs, times) {
  const sizes = Object.entries(SIZES);
  return {
    sides: Object.fromEntries(
      sizes.flatMap(([name, size]) => [
        [name, ours(size)],
        [`${peer}, ${name}`, theirs(size)],
      ]),
    ),
    targets: sizes.map(([name], n) => ({ side: name, peer: `${peer}, ${name}`, times: times[n] })),
  };
}

/** A workload's sides and targets: a call with an id and a stored cast, each beside a plain call on the same state. */
export function kindsOfRequest(database) {
  const [sides, targets] = [{}, []];
  for (const [state, bytes] of Object.entries({ "2 kB": 2000, "one number": 0 })) {
    const [withId, call, cast] = ["with an id", "call", "cast"].map((kind) => `${kind}, ${state}`);
    sides[withId] = throughEntities(database, { bytes, request: "withId" });
    sides[call] = throughEntities(database, { bytes });
    sides[cast] = throughEntities(database, { bytes, request: "cast" });
    targets.push(...[withId, cast].map((side) => ({ side, peer: call, times: 0.4 })));
  }
  return { sides, targets };
}
