// Durable increments of `size` keys, one under way for each: through entities, and as bare batches with the same driver.
import { createRequire } from "node:module";
import { join } from "node:path";
import { Entities, postgresStore, sqliteStore } from "beamish/entities";
import pg from "pg";
import { check, stopwatch } from "../meters.js";
import { Counter, inNewFolder } from "./counter.js";
import { newDatabase } from "./database.js";

const keysOf = (size) => Array.from({ length: size }, (_, n) => `key-${n}`);
const roundsOf = ({ size, count }) => Math.ceil(count / size);
const TABLE = "CREATE TABLE counters (key text PRIMARY KEY, state json NOT NULL)";
const UPSERT = "ON CONFLICT (key) DO UPDATE SET state = excluded.state";

async function timeEntities(store, sizes) {
  const entities = await Entities.start({ store, entities: [Counter] });
  const counters = keysOf(sizes.size).map((key) => Counter.at(key));
  const rounds = roundsOf(sizes);
  await Promise.all(counters.map((counter) => counter.call("add")));
  const stop = stopwatch();
  await Promise.all(
    counters.map(async (counter) => {
      for (let round = 0; round < rounds; round++) check(await counter.call("add"), round + 2);
    }),
  );
  const value = stop(rounds * sizes.size);
  await entities.stop();
  return value;
}

/** `write` commits one state for each key, and `total` reads the sum of the counts back. */
async function timeBatches(sizes, write, total) {
  const keys = keysOf(sizes.size);
  const rounds = roundsOf(sizes);
  const writeAll = (count) =>
    write(
      keys,
      keys.map(() => JSON.stringify({ count })),
    );
  await writeAll(1);
  const stop = stopwatch();
  for (let round = 0; round < rounds; round++) await writeAll(round + 2);
  const value = stop(rounds * sizes.size);
  check(Number(await total()), (rounds + 1) * sizes.size);
  return value;
}

function sqliteDriver() {
  const require = createRequire(import.meta.url);
  try {
    return require("node:sqlite").DatabaseSync;
  } catch {
    return require("libsql");
  }
}

export const onSqlite = {
  Beamish: (sizes) => inNewFolder((folder) => timeEntities(sqliteStore(join(folder, "bench.db")), sizes)),
  "bare upserts": (sizes) =>
    inNewFolder((folder) => {
      const database = new (sqliteDriver())(join(folder, "bench.db"));
      database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; ${TABLE}`);
      const upsert = database.prepare(`INSERT INTO counters VALUES (?, ?) ${UPSERT}`);
      function write(keys, states) {
        database.exec("BEGIN");
        for (const [index, key] of keys.entries()) upsert.run(key, states[index]);
        database.exec("COMMIT");
      }
      const total = () => database.prepare("SELECT sum(state ->> 'count') AS total FROM counters").get().total;
      return timeBatches(sizes, write, total).finally(() => database.close());
    }),
};

export const onPostgres = {
  Beamish: async (sizes) => timeEntities(postgresStore(await newDatabase()), sizes),
  async "bare upserts"(sizes) {
    const client = new pg.Client(await newDatabase());
    await client.connect();
    await client.query(TABLE);
    const upsert = `INSERT INTO counters SELECT * FROM unnest($1::text[], $2::json[]) ${UPSERT}`;
    const total = async () => (await client.query("SELECT sum((state ->> 'count')::int) FROM counters")).rows[0].sum;
    return timeBatches(sizes, (...values) => client.query(upsert, values), total).finally(() => client.end());
  },
};
