// How long a small key's calls wait while other keys are busy, and how long the event loop stalls meanwhile.
import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import { check } from "../meters.js";
import { RELEASE, theRelease, thisBuild } from "./builds.js";
import { defineCounter } from "./counter.js";
import { keysOf } from "./states.js";
import { serving } from "./stores.js";

const PATIENT = { timeout: 120_000 };
const LARGE = 200_000;

/** It gives way after each thousand, as code that reads a file does, so that no stall is the sender's own loop. */
async function sendCasts(counters, count) {
  const sent = [];
  for (let n = 0; n < count; n++) {
    sent.push(counters[n % counters.length].cast("add", undefined, PATIENT));
    if (n % 1000 === 999) await nextTurn();
  }
  await Promise.all(sent);
}

/** Each sets going `count` turns of `Busy`, or for large states a fortieth as many, and gives how many. */
const LOADS = {
  "a burst to 100 keys": (Busy, { size, count }) =>
    sendCasts(
      keysOf(size).map((key) => Busy.at(key)),
      count,
    ).then(() => count),
  "a burst to new keys": (Busy, { count }) =>
    sendCasts(
      keysOf(count).map((key) => Busy.at(key)),
      count,
    ).then(() => count),
  "a fan-out": (Busy, { count }) =>
    Busy.at("sender")
      .call("fanOut", keysOf(count), PATIENT)
      .then(() => count),
  async "large states"(Busy, { size, count }) {
    const rounds = Math.ceil(count / 40 / size);
    async function write(key) {
      for (let round = 0; round < rounds; round++) await Busy.at(key).call("add", undefined, PATIENT);
    }
    await Promise.all(keysOf(size).map(write));
    return rounds * size;
  },
};

const besides = (database, name, load) => async (sizes) => {
  const build = await load();
  let turns = 0;
  const add = (ctx) => ++turns && ++ctx.state.count;
  function fanOut(ctx, keys) {
    for (const key of keys) ctx.cast(Busy.at(key), "add");
  }
  const isLarge = name === "large states";
  const Busy = defineCounter(build, "Busy", isLarge ? LARGE : 0, { calls: { add, fanOut }, casts: { add } });
  const Small = defineCounter(build, "Small");
  return serving(database, build, [Busy, Small], async () => {
    if (isLarge) for (const key of keysOf(sizes.size)) await Busy.at(key).call("add");
    let [calls, wait, stall, last, expected] = [await Small.at("small").call("add"), 0, 0, performance.now(), Infinity];
    const ticks = setInterval(() => {
      stall = Math.max(stall, performance.now() - last);
      last = performance.now();
    }, 1);
    turns = 0;
    const loading = delay(5).then(async () => {
      expected = await LOADS[name](Busy, sizes);
    });
    while (turns < expected) {
      const began = performance.now();
      check(await Small.at("small").call("add", undefined, PATIENT), ++calls);
      wait = Math.max(wait, performance.now() - began);
    }
    await loading;
    clearInterval(ticks);
    check(turns, expected);
    return { value: wait, details: { stall } };
  });
};

export const neighboursOn = (database) => ({
  unit: "ms",
  size: 100,
  count: 40_000,
  grows: "count",
  sides: Object.fromEntries(
    Object.keys(LOADS).flatMap((name) => [
      [name, besides(database, name, thisBuild)],
      [`${name}, the release`, besides(database, name, theRelease)],
    ]),
  ),
  release: RELEASE,
  noRatios: true,
  untimed: true,
  targets: Object.keys(LOADS).flatMap((side) => [
    { side, peer: `${side}, the release`, times: 10 },
    { side, detail: "stall", atMost: 50 },
  ]),
});
