// The OS process of each replica in replicas.js. It has every default.
import { metrics } from "beamish";
import { nats, postgres, startNode } from "beamish/cluster";
import { Entities, postgresStore } from "beamish/entities";
import { check } from "../meters.js";
import { defineCounter } from "./counter.js";

let entities;

const commands = {
  /** With no NATS `servers`, the database is the transport too. */
  async start({ url, servers, types }) {
    entities = Array.from({ length: types }, (_, n) => defineCounter(`Counter${n}`));
    await startNode({ transport: servers ? nats({ servers }) : postgres(url) });
    await Entities.start({ store: postgresStore(url), entities });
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
};

// A command that fails ends this process, which is how the benchmark hears of it.
process.on("message", async ([command, argument]) => process.send({ value: await commands[command](argument) }));
process.on("disconnect", () => process.exit());
