// A load, an append and a page, `size` times each, for a log of `count` entries and for one of ten.
import * as build from "beamish/entities";
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { defineRoom, message } from "../durable/logs.js";
import { POSTGRES, SQLITE } from "../durable/stores.js";
import { check } from "../meters.js";

const Room = defineRoom(build);
const PAGE = 10;
const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];

/** Both keys are in one store and take turns, so that they meet the same machine. Gives the worst of the three ratios. */
const compareOn =
  (database) =>
  ({ size, count }) =>
    database.withStore(build, async (store) => {
      const entities = await build.Entities.start({ store, entities: [Room], maxLoaded: 1 });
      const logs = [count, PAGE].map((length) => ({
        room: Room.at(`${length} long`),
        length,
        load: [],
        append: [],
        page: [],
      }));
      for (const { room, length } of logs)
        for (let done = 0; done < length; done += 5000) await room.call("fill", Math.min(length - done, 5000));
      async function time(times, work) {
        const began = performance.now();
        await work();
        times.push(performance.now() - began);
      }
      for (let round = 0; round < size; round++) {
        for (const { room, length, load, append, page } of logs) {
          await time(load, async () => check(await room.call("seq"), length + round));
          await time(append, async () => check(await room.call("say", message(round)), length + round + 1));
          const before = Math.max(Math.floor((length * round) / size), PAGE) + 1;
          await time(page, async () => check((await room.history({ before, limit: PAGE })).entries.length, PAGE));
        }
      }
      await entities.stop();
      const [long, short] = logs;
      const details = Object.fromEntries(
        ["load", "append", "page"].map((step) => [step, median(long[step]) / median(short[step])]),
      );
      return { value: Math.max(...Object.values(details)), details };
    });

export default {
  title: ({ count }) =>
    `the time of a load, an append or a page at ${count.toLocaleString("en-US")} entries, over that at ten`,
  unit: "×",
  size: 200,
  count: 1_000_000,
  grows: "count",
  sides: { PostgreSQL: compareOn(POSTGRES), SQLite: compareOn(SQLITE) },
  noRatios: true,
  untimed: true,
  once: true,
  targets: ["PostgreSQL", "SQLite"].map((side) => ({ side, atMost: 1.2 })),
  unavailable: postgresUnavailable,
};
