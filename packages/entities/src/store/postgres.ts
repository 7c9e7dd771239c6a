import { BeamishError } from "@beamish/actors";
import { hasMethods, preview } from "@beamish/actors/util";
import type { PostgresPool, Store } from "../types.ts";
import { ANSWER_MS, type RunSql, withClient } from "./postgres-client.ts";
import { PostgresConnection } from "./postgres-connection.ts";
import { POSTGRES_SCHEMA } from "./postgres-schema.ts";
import { BaseStore, type Connection, checkStoredFormat } from "./store.ts";

/** Any number would do. It keeps two nodes that start together from both making the tables. */
const SCHEMA_LOCK = 0x6265616d;
/** One each for commits, the lease, timers, and an operator's listings. */
const CONNECTIONS = 4;

class Postgres extends BaseStore {
  // Truly private, so that no log or crash report shows a password.
  readonly #source: string | PostgresPool;

  constructor(source: string | PostgresPool) {
    super();
    this.#source = source;
  }

  async open(): Promise<Connection> {
    const source = this.#source;
    const own = typeof source === "string" ? await makePool(source) : undefined;
    const pool = own ?? (source as PostgresPool);
    const endPool = async (): Promise<void> => own?.end().catch(() => {});
    try {
      await withClient(pool, (query) => this.prepare(query));
      return new PostgresConnection(pool, endPool);
    } catch (error) {
      await endPool();
      throw error;
    }
  }

  /** Where the tables exist it creates nothing, so a role that may only use them is enough. */
  private async prepare(query: RunSql): Promise<void> {
    await query(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${ANSWER_MS}`);
    await query(`SELECT pg_advisory_xact_lock(${SCHEMA_LOCK})`);
    const [found] = await query<{ encoding: string; tables: number }>(`
      SELECT current_setting('server_encoding') AS encoding, count(*) AS tables
      FROM pg_class WHERE relname = 'beamish_format' AND pg_table_is_visible(oid)`);
    if (found?.encoding !== "UTF8") {
      throw new BeamishError(
        "unsupported",
        `${this} needs a database in UTF8, but this is in ${preview(found?.encoding)}`,
      );
    }
    if (found.tables === 0) await query(POSTGRES_SCHEMA);
    const [row] = await query<{ version: unknown }>("SELECT version FROM beamish_format");
    checkStoredFormat(String(this), row?.version);
    await query("COMMIT");
  }

  toString(): string {
    return "postgresStore";
  }
}

async function makePool(connectionString: string): Promise<PostgresPool & { end(): Promise<void> }> {
  let driver: typeof import("pg");
  // Bundlers take an import to be optional if it is awaited directly in a `try`.
  try {
    driver = await import("pg");
  } catch (cause) {
    throw new BeamishError("unsupported", "postgresStore can't load its driver: run `npm install pg`", { cause });
  }
  const pool = new (driver.Pool ?? driver.default.Pool)({
    connectionString,
    fallback_application_name: "beamish",
    max: CONNECTIONS,
    keepAlive: true,
    connectionTimeoutMillis: ANSWER_MS,
  });
  // An idle connection that breaks is replaced when it is next needed.
  pool.on("error", () => {});
  return pool;
}

/**
 * A store in PostgreSQL, which several nodes can share. Give it a URL, and it keeps a small pool with the driver `pg`.
 * Or give it a `pg.Pool` of your own, which it never ends. `Entities` makes the tables, in the first schema of the
 * search path.
 *
 * @example
 * const store = postgresStore("postgres://app@localhost/bank");
 */
export function postgresStore(urlOrPool: string | PostgresPool): Store {
  const isUrl = typeof urlOrPool === "string" && /^(postgres(ql)?|socket):/.test(urlOrPool);
  // A lone `Client` can connect too, but lends nothing.
  if (isUrl || (hasMethods(urlOrPool, ["connect"]) && "totalCount" in Object(urlOrPool)))
    return new Postgres(urlOrPool);
  // Only its kind is shown, as it may hold a password.
  const got = typeof urlOrPool === "string" ? "another string" : urlOrPool === null ? "null" : typeof urlOrPool;
  throw new BeamishError("invalid_argument", `postgresStore takes a postgres:// URL or a pg.Pool, but got ${got}`);
}
