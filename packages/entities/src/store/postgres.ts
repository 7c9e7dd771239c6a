import { BeamishError } from "@beamish/actors";
import { checkOptions, hasMethods, invalid } from "@beamish/actors/util";
import type { PostgresPool, PostgresStoreApi, PostgresStoreOptions, Store } from "../types.ts";
import { PostgresClient } from "./postgres-client.ts";
import { PostgresConnection } from "./postgres-connection.ts";
import { ANSWER_MS } from "./postgres-loan.ts";
import { prepare } from "./postgres-prepare.ts";
import { addContext, createJobs, createLogs, createSchema, createTables, tablesIn } from "./postgres-schema.ts";
import { BaseStore, type OpenStore } from "./store.ts";

/** One each for commits, the lease, timers, and an operator's listings. */
const CONNECTIONS = 4;
/** PostgreSQL silently cuts a longer name short. */
const LONGEST_NAME = 63;

class Postgres extends BaseStore {
  // Truly private, so that no log or crash report shows a password.
  readonly #source: string | PostgresPool;
  readonly #schema: string | undefined;

  constructor(source: string | PostgresPool, schema: string | undefined) {
    super();
    this.#source = source;
    this.#schema = schema;
  }

  async open(): Promise<OpenStore> {
    const source = this.#source;
    const own = typeof source === "string" ? await makePool(source) : undefined;
    const client = new PostgresClient(own ?? (source as PostgresPool));
    const endPool = async (): Promise<void> => own?.end().catch(() => {});
    try {
      return new PostgresConnection(client, await prepare(client, this.#schema, schemaInUrl(client.pool)), endPool);
    } catch (error) {
      await endPool();
      throw error;
    }
  }

  override isSameAs(other: BaseStore): boolean {
    return other instanceof Postgres && other.#source === this.#source && other.#schema === this.#schema;
  }

  toString(): string {
    return "postgresStore";
  }
}

function schemaInUrl(pool: PostgresPool): string | undefined {
  const url = String((pool as { options?: { connectionString?: unknown } }).options?.connectionString);
  return new URLSearchParams(/\?(.*)/.exec(url)?.[1]).get("schema") ?? undefined;
}

async function makePool(connectionString: string): Promise<PostgresPool & { end(): Promise<void> }> {
  let driver: typeof import("pg");
  // Bundlers take an import to be optional if it is awaited directly in a `try`.
  try {
    driver = await import("pg");
  } catch (cause) {
    throw new BeamishError("unsupported", "postgresStore can't load its driver: run `npm install pg`", { cause });
  }
  checkUrl(connectionString);
  const pool = new (driver.Pool ?? driver.default.Pool)({
    connectionString,
    fallback_application_name: "beamish",
    max: CONNECTIONS,
    keepAlive: true,
    connectionTimeoutMillis: ANSWER_MS,
    // A frozen server never closes its end, and would keep the program from ending after a stop.
    allowExitOnIdle: true,
  });
  // An idle connection that breaks is replaced when it is next needed.
  pool.on("error", () => {});
  return pool;
}

/** A `#`, `/` or `?` in a password ends the URL's host early. The driver would then take the user for the host. */
function checkUrl(url: string): void {
  const isCutShort = /^postgres(ql)?:\/\/[^@/?#]*:[^@/?#]*#.*@/.test(url);
  const hasBadPort = /^postgres(ql)?:\/\/[^@/?#:[]*:\d*[^\d@/?#][^@/?#]*[/?].*@/.test(url);
  if (!isCutShort && !hasBadPort) return;
  const advice = "write a `#`, `/` or `?` in its password as %23, %2F or %3F, as `encodeURIComponent` does";
  throw new BeamishError("invalid_argument", `postgresStore can't read its URL: ${advice}`);
}

function schemaOf(where: string, options: PostgresStoreOptions): string | undefined {
  checkOptions(where, options, ["schema"]);
  const { schema } = options;
  const isName = typeof schema === "string" && /^[^\0]+$/.test(schema) && Buffer.byteLength(schema) <= LONGEST_NAME;
  if (schema === undefined || isName) return schema;
  throw invalid(`${where}: schema`, `a name of 1 to ${LONGEST_NAME} bytes`, schema);
}

function makeStore(urlOrPool: string | PostgresPool, options: PostgresStoreOptions = {}): Store {
  const isUrl = typeof urlOrPool === "string" && /^(postgres(ql)?|socket):/.test(urlOrPool);
  // A lone `Client` can connect too, but lends nothing.
  if (isUrl || (hasMethods(urlOrPool, ["connect"]) && "totalCount" in Object(urlOrPool)))
    return new Postgres(urlOrPool, schemaOf("postgresStore", options));
  // Only its kind is shown, as it may hold a password.
  const got = typeof urlOrPool === "string" ? "another string" : urlOrPool === null ? "null" : typeof urlOrPool;
  throw new BeamishError("invalid_argument", `postgresStore takes a postgres:// URL or a pg.Pool, but got ${got}`);
}

function ddl(options: PostgresStoreOptions = {}): string {
  const schema = schemaOf("postgresStore.ddl", options);
  return (
    (schema === undefined ? "" : createSchema(schema)) +
    [createTables, addContext, createJobs, createLogs].map((create) => create(tablesIn(schema))).join("\n")
  );
}

/**
 * A store in PostgreSQL, which several nodes can share. Give it a URL, and it keeps a small pool with the driver `pg`.
 * Or give it a `pg.Pool` of your own, which it never ends. `Entities` makes the tables, unless they are there.
 *
 * @example
 * const store = postgresStore("postgres://app@localhost/bank", { schema: "entities" });
 */
export const postgresStore: PostgresStoreApi = Object.assign(makeStore, { ddl });
