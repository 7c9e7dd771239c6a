// What the workloads of logs share.
import { check, stopwatch } from "../meters.js";
import { thisBuild } from "./builds.js";
import { roundsOf } from "./in-process.js";
import { keysOf } from "./states.js";
import { serving } from "./stores.js";

export const message = (n) => ({ from: "someone", text: `This is message ${n}, which is about as long as most are.` });

export const defineRoom = ({ defineEntity, defineLog }) =>
  defineEntity({
    name: "Room",
    init: () => ({ topic: "anything" }),
    log: defineLog(),
    calls: {
      say: (ctx, entry) => ctx.append(entry),
      fill(ctx, count) {
        for (let n = 0; n < count; n++) ctx.append(message(n));
      },
      seq: (ctx) => ctx.seq,
    },
  });

const TABLE =
  "CREATE TABLE entries (key text, seq bigint, time bigint NOT NULL, entry json NOT NULL, PRIMARY KEY (key, seq))";

/** Appends to `size` keys, one under way for each. */
export const appendsOn = (database) => ({
  async Beamish(sizes) {
    const build = await thisBuild();
    const Room = defineRoom(build);
    const rooms = keysOf(sizes.size).map((key) => Room.at(key));
    const rounds = roundsOf(sizes);
    async function talk(room) {
      for (let seq = 2; seq <= rounds + 1; seq++) check(await room.call("say", message(seq)), seq);
    }
    return serving(database, build, [Room], async () => {
      await Promise.all(rooms.map((room) => room.call("say", message(1))));
      const stop = stopwatch();
      await Promise.all(rooms.map(talk));
      return stop(rounds * sizes.size);
    });
  },
  "bare inserts": (sizes) =>
    database.withBare(TABLE, async (bare) => {
      const insert = bare.inserter("entries", ["text", "bigint", "bigint", "json"]);
      const keys = keysOf(sizes.size);
      const write = (seq) => insert(keys.map((key) => [key, seq, Date.now(), JSON.stringify(message(seq))]));
      const rounds = roundsOf(sizes);
      await write(1);
      const stop = stopwatch();
      for (let seq = 2; seq <= rounds + 1; seq++) await write(seq);
      const value = stop(rounds * sizes.size);
      check(Number(await bare.query("SELECT count(*) AS value FROM entries")), (rounds + 1) * sizes.size);
      return value;
    }),
});
