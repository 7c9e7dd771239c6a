import { BeamishError } from "@beamish/actors";
import { checkOptions, invalid } from "@beamish/actors/util";
import { BaseTransport, checkClusterName, type Member, refuse } from "../node/network.ts";
import type { PostgresApi, PostgresOptions, Transport } from "../types.ts";
import type { Driver } from "./client.ts";
import { type ClusterSettings, PostgresNetwork } from "./postgres-network.ts";
import { ddlFor } from "./tables.ts";
import { Uplink } from "./uplink.ts";

/** PostgreSQL cuts a longer name short, without an error. */
const LONGEST_IDENTIFIER = 63;

class PostgresTransport extends BaseTransport {
  readonly #settings: ClusterSettings;
  // Truly private, so that no log or crash report shows a password.
  readonly #url: string;

  constructor(url: string, settings: ClusterSettings) {
    super();
    this.#url = url;
    this.#settings = settings;
  }

  async join(member: Member): Promise<() => Promise<void>> {
    const Driver = await loadDriver();
    const newUplink = (): Uplink => new Uplink(Driver, this.#url, member.heartbeatTimeout);
    const network = new PostgresNetwork(newUplink, this.#settings, member);
    if (member.signal.aborted) network.close();
    member.signal.addEventListener("abort", () => network.close());
    await network.join();
    return () => network.leave();
  }
}

async function loadDriver(): Promise<Driver> {
  // Bundlers take an import to be optional if it is awaited directly in a `try`.
  try {
    const driver = await import("pg");
    return driver.Client ?? driver.default.Client;
  } catch (cause) {
    refuse("can't load the PostgreSQL driver, which `npm install pg` brings", cause);
  }
}

function transportFor(url: string, options: PostgresOptions = {}): Transport {
  if (typeof url !== "string" || !/^(postgres(ql)?|socket):/.test(url)) {
    // Only its kind is shown, as it may hold a password.
    const got = typeof url === "string" ? "another string" : url === null ? "null" : typeof url;
    throw new BeamishError("invalid_argument", `postgres takes a postgres:// URL, but got ${got}`);
  }
  checkOptions("postgres", options, ["cluster", "schema"]);
  const { cluster = "default", schema } = options;
  return new PostgresTransport(url, {
    cluster: checkClusterName("postgres: cluster", cluster),
    schema: checkSchema("postgres: schema", schema),
  });
}

function ddl(options: Pick<PostgresOptions, "schema"> = {}): string {
  checkOptions("postgres.ddl", options, ["schema"]);
  return ddlFor(checkSchema("postgres.ddl: schema", options.schema));
}

function checkSchema(what: string, schema: unknown): string | undefined {
  if (schema === undefined) return undefined;
  const isName = typeof schema === "string" && /^[^\p{Cc}\p{Cs}]+$/u.test(schema);
  if (isName && Buffer.byteLength(schema) <= LONGEST_IDENTIFIER) return schema;
  throw invalid(what, `a name of 1 to ${LONGEST_IDENTIFIER} bytes, with no control characters`, schema);
}

/**
 * A transport over PostgreSQL, for `startNode`.
 *
 * @example
 * await startNode({ transport: postgres("postgres://app@localhost/bank", { cluster: "bank" }) });
 */
export const postgres: PostgresApi = Object.assign(transportFor, { ddl });
