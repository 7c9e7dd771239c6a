// A new, empty database of each kind: as a store, and through the same driver with nothing in between.
import { createRequire } from "node:module";
import { join } from "node:path";
import pg from "pg";
import { inNewFolder } from "./counter.js";
import { newDatabase } from "./database.js";

function sqliteDriver() {
  const require = createRequire(import.meta.url);
  try {
    return require("node:sqlite").DatabaseSync;
  } catch {
    return require("libsql");
  }
}

/**
 * `withBare` gives `use` a way to `query` for one value, and to make a function that commits a batch of rows. That is
 * given the table, the PostgreSQL type of each column, and what to do on a conflict.
 */
export const SQLITE = {
  withStore: (build, use) => inNewFolder((folder) => use(build.sqliteStore(join(folder, "bench.db")))),
  withBare: (ddl, use) =>
    inNewFolder((folder) => {
      const database = new (sqliteDriver())(join(folder, "bench.db"));
      database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; ${ddl}`);
      function inserter(table, types, onConflict = "") {
        const insert = database.prepare(`INSERT INTO ${table} VALUES (${types.map(() => "?")}) ${onConflict}`);
        return (rows) => {
          database.exec("BEGIN");
          for (const row of rows) insert.run(...row);
          database.exec("COMMIT");
        };
      }
      return use({ inserter, query: (sql) => database.prepare(sql).get().value }).finally(() => database.close());
    }),
};

export const POSTGRES = {
  withStore: async (build, use) => use(build.postgresStore(await newDatabase())),
  async withBare(ddl, use) {
    const client = new pg.Client(await newDatabase());
    await client.connect();
    await client.query(ddl);
    function inserter(table, types, onConflict = "") {
      const sql = `INSERT INTO ${table} SELECT * FROM unnest(${types.map((type, n) => `$${n + 1}::${type}[]`)}) ${onConflict}`;
      return (rows) =>
        client.query(
          sql,
          types.map((_, column) => rows.map((row) => row[column])),
        );
    }
    const query = async (sql) => (await client.query(sql)).rows[0].value;
    return use({ inserter, query }).finally(() => client.end());
  },
};

/** Serves the types while `use` runs. */
export const serving = (database, build, entities, use) =>
  database.withStore(build, async (store) => {
    const running = await build.Entities.start({ store, entities });
    const result = await use();
    await running.stop();
    return result;
  });
