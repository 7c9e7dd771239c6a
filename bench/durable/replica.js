// The OS process of each replica in replicas.js. It has every default.
import { metrics } from "beamish";
import { nats, postgres, startNode } from "beamish/cluster";
import * as build from "beamish/entities";
import { check } from "../meters.js";
import { defineCounter } from "./counter.js";
import { defineRoom, message } from "./logs.js";

let entities;
const Room = defineRoom(build);

const commands = {
  /** With no NATS `servers`, the database is the transport too. */
  async start({ url, servers, types, hasRooms, isClient }) {
    entities = Array.from({ length: types }, (_, n) => defineCounter(build, `Counter${n}`)).concat(
      hasRooms ? [Room] : [],
    );
    await startNode({ transport: servers ? nats({ servers }) : postgres(url) });
    if (!isClient) await build.Entities.start({ store: build.postgresStore(url), entities });
  },
  /** How many it owns of each type. */
  shards: () => metrics().entities.map(({ shards }) => shards),
  /** Counts each key up from `from` to `to`, with one call under way for each. */
  async count({ keys, from, to }) {
    const counters = keys.map((key) => entities[0].at(key));
    await Promise.all(
      counters.map(async (counter) => {
        for (let count = from + 1; count <= to; count++) check(await counter.call("add"), count);
      }),
    );
  },
  /** Gives the median milliseconds from a call until its reply, with nobody following, or until its entry. */
  async timeAppends({ event, count }) {
    const room = Room.at("room");
    let seq = await room.call("seq");
    const follower = event === "entry" ? room.follow({ after: seq }) : undefined;
    const times = [];
    for (let n = 0; n < count; n++) {
      const [entry, began] = [follower?.next(), performance.now()];
      const reply = room.call("say", message(n));
      check(entry === undefined ? await reply : (await entry).value.seq, ++seq);
      times.push(performance.now() - began);
      await reply;
    }
    await follower?.return();
    return times.sort((a, b) => a - b)[count >> 1];
  },
};

// A command that fails ends this process, which is how the benchmark hears of it.
process.on("message", async ([command, argument]) => process.send({ value: await commands[command](argument) }));
process.on("disconnect", () => process.exit());
