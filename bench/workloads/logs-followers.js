// `size` followers of one key, and `count` idle followers of as many keys, on PostgreSQL.
import { setTimeout as delay } from "node:timers/promises";
import * as build from "beamish/entities";
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { startCountingProxy } from "../durable/counting-proxy.js";
import { newDatabase } from "../durable/database.js";
import { defineRoom, message } from "../durable/logs.js";
import { keysOf } from "../durable/states.js";
import { check, figure, liveBytes, stopwatch } from "../meters.js";

const Room = defineRoom(build);
const ENTRIES = 200;

async function withRooms(use) {
  const proxy = await startCountingProxy(await newDatabase());
  const entities = await build.Entities.start({ store: build.postgresStore(proxy.url), entities: [Room] });
  const stop = new AbortController();
  const result = await use(proxy.totals, stop.signal);
  stop.abort();
  await entities.stop();
  return result;
}

/** Until a quarter of a second has no more queries than a node makes for its lease and its timers. */
async function settle(totals) {
  for (let before = -Infinity; totals.queries - before > 2; await delay(250)) before = totals.queries;
}

async function queryRate(totals, ms) {
  const before = totals.queries;
  await delay(ms);
  return ((totals.queries - before) * 1000) / ms;
}

const idle = ({ count }) =>
  withRooms(async (totals, signal) => {
    const ms = Math.max(count / 20, 500);
    await settle(totals);
    const [without, before] = [await queryRate(totals, ms), await liveBytes()];
    const waits = keysOf(count).map((key) => Room.at(key).follow({ signal }).next());
    await delay(1000);
    await settle(totals);
    const [rate, bytes] = [await queryRate(totals, ms), (await liveBytes()) - before];
    await Room.at(`key-${count - 1}`).call("say", message(1));
    check((await waits.at(-1)).value.seq, 1);
    return {
      value: bytes / count,
      details: { "queries/s": rate, "queries/s with none": without, "queries/s added": rate - without },
    };
  });

/** One in ten stops reading after its first entry, and must still get them all afterwards. */
const crowd = ({ size }) =>
  withRooms(async (totals, signal) => {
    const room = Room.at("crowded");
    await room.call("say", message(1));
    const before = await liveBytes();
    const followers = Array.from({ length: size }, () => room.follow({ signal }));
    async function read(follower, first, last) {
      for (let seq = first; seq <= last; seq++) check((await follower.next()).value.seq, seq);
    }
    await Promise.all(followers.map((follower) => read(follower, 1, 1)));
    const [slow, quick] = [true, false].map((isSlow) => followers.filter((_, n) => (n % 10 === 9) === isSlow));
    const [stop, queries] = [stopwatch(), totals.queries];
    const reading = Promise.all(quick.map((follower) => read(follower, 2, ENTRIES)));
    for (let seq = 2; seq <= ENTRIES; seq++) await room.call("say", message(seq));
    await reading;
    const details = { "ns a delivery": stop(quick.length * (ENTRIES - 1)), queries: totals.queries - queries };
    const bytes = (await liveBytes()) - before;
    await Promise.all(slow.map((follower) => read(follower, 2, ENTRIES)));
    return { value: bytes / size, details };
  });

export default {
  title: ({ size, count }) =>
    `a follower's memory: ${figure(count)} idle on as many keys, and ${figure(size)} of one key`,
  unit: "bytes",
  size: 10_000,
  count: 100_000,
  grows: "count",
  sides: { idle, "of one key": crowd },
  noRatios: true,
  untimed: true,
  once: true,
  // Less than one, since a lease's renewals don't fall evenly into the two windows.
  targets: [{ detail: "queries/s added", atMost: 0.9 }, { atMost: 2000 }, { side: "of one key", atMost: 2000 }],
  unavailable: postgresUnavailable,
};
