/**
 * The rows of a cluster's global names, as a store.
 *
 * A revision is at least the server's time in microseconds. A counter would go back when a replica that lags is
 * promoted, and give a token out twice.
 */

import { type Entry, type Store, StoreRefusal } from "../node/network.ts";
import { StoreHealth } from "../node/store-health.ts";
import { Batcher } from "./batcher.ts";
import type { Client } from "./client.ts";
import { codeOf, explain, NO_RIGHT } from "./errors.ts";
import { storedName, type Tables } from "./tables.ts";

const WRITES_IN_A_STATEMENT = 500;

export interface Database {
  readonly leases: Client;
  readonly tables: Tables;
}

interface Write {
  /** It is for the server on which its revision was read, and must not wait for the next. */
  readonly database: Database;
  readonly name: string;
  readonly claim: string;
  readonly expected: number;
  resolve(revision: number | undefined): void;
  reject(error: unknown): void;
}

export class LeaseTable implements Store {
  private readonly cluster: string;
  private readonly database: () => Database | undefined;
  private readonly health = new StoreHealth("table", "beamish_cluster_leases");
  /** Each commit waits for the disk, so a node with many names couldn't renew them one at a time. */
  private readonly writes = new Batcher<Write>(WRITES_IN_A_STATEMENT, (batch) => this.writeAll(batch));
  /** The highest revision that it has seen, which helps if the next server's clock is behind. */
  private highest = 0;

  constructor(cluster: string, database: () => Database | undefined) {
    this.cluster = cluster;
    this.database = database;
  }

  get failure(): Error | undefined {
    return this.health.failure;
  }

  async open(): ReturnType<Store["open"]> {
    return { replicas: 1 };
  }

  read(key: string): Promise<Entry> {
    return this.use(async ({ leases, tables }) => {
      const [row] = await leases.query<{ revision: string; claim: string | null; doubt: string | null }>(
        `SELECT coalesce(revision, 0) AS revision, claim,
          CASE WHEN l.term IS DISTINCT FROM s.term THEN 1000 * extract(epoch FROM now() - term_began_at) END AS doubt
        FROM ${tables.server} s LEFT JOIN ${tables.leases} l ON cluster = $1 AND name = $2`,
        [this.cluster, storedName(key)],
        "read lease",
      );
      if (row === undefined) {
        throw new Error(`${tables.server} has lost its row, which the next node to start puts back`);
      }
      const revision = this.noted(row.revision);
      this.health.noteRead(key, revision);
      return {
        revision,
        value: row.claim ?? undefined,
        doubtfulFor: row.doubt === null ? undefined : Number(row.doubt),
      };
    });
  }

  /** It needs no timeout: a second try would only wait behind the first, and a silent connection is given up. */
  write(key: string, claim: string, expected: number): Promise<number | undefined> {
    return this.use(async (database) => {
      try {
        const revision = await new Promise<number | undefined>((resolve, reject) =>
          this.writes.add({ database, name: storedName(key), claim, expected, resolve, reject }),
        );
        this.health.noteWrite();
        return revision;
      } catch (error) {
        if (codeOf(error) === NO_RIGHT) this.health.noteRefusal(key, expected);
        throw error;
      }
    });
  }

  /** A doubtful row stays so, since the claim that it shows may not have been the last. */
  erase(key: string, revision: number): Promise<void> {
    return this.use(async ({ leases, tables }) => {
      await leases.query(
        `UPDATE ${tables.leases} SET claim = NULL, revision = revision + 1, written_at = clock_timestamp()
        WHERE cluster = $1 AND name = $2 AND revision = $3`,
        [this.cluster, storedName(key), revision],
      );
    });
  }

  private async writeAll(batch: Write[]): Promise<void> {
    const database = this.database();
    const byName = new Map<string, Write>();
    for (const write of batch) {
      if (write.database !== database) write.reject(write.database.leases.loss);
      else if (byName.has(write.name)) write.resolve(undefined);
      else byName.set(write.name, write);
    }
    if (database === undefined || byName.size === 0) return;
    const writes = [...byName.values()];
    try {
      const revisions = await this.upsert(database, writes);
      for (const { name, resolve } of writes) resolve(revisions.get(name));
    } catch (error) {
      for (const { reject } of writes) reject(error);
    }
  }

  /** In the order of their names, so that two nodes can't deadlock. */
  private async upsert({ leases, tables }: Database, writes: Write[]): Promise<Map<string, number>> {
    const columns = (["name", "claim", "expected"] as const).map((column) => writes.map((write) => write[column]));
    const rows = await leases.query<{ name: string; revision: string }>(
      `INSERT INTO ${tables.leases} AS l (cluster, name, claim, revision, term, written_at)
      SELECT $1, name, claim, greatest($2::bigint, (1e6 * extract(epoch FROM clock_timestamp()))::bigint),
        term, clock_timestamp()
      FROM unnest($3::text[], $4::text[]) w(name, claim), ${tables.server} ORDER BY name COLLATE "C"
      ON CONFLICT (cluster, name) DO UPDATE SET claim = excluded.claim,
        revision = greatest(l.revision + 1, excluded.revision), term = excluded.term, written_at = excluded.written_at
      WHERE l.revision = ($5::bigint[])[array_position($3, l.name)] RETURNING name, revision`,
      [this.cluster, this.highest + 1, ...columns],
      "write leases",
    );
    return new Map(rows.map(({ name, revision }) => [name, this.noted(revision)]));
  }

  private noted(revision: string): number {
    this.highest = Math.max(this.highest, Number(revision));
    return Number(revision);
  }

  private async use<T>(work: (database: Database) => Promise<T>): Promise<T> {
    const database = this.database();
    if (database === undefined) throw new Error("PostgreSQL is out of reach");
    try {
      const result = await work(database);
      this.health.succeeded();
      return result;
    } catch (cause) {
      // The network reports that, and knows when it is over.
      if (database.leases.loss !== undefined) throw cause;
      const error = codeOf(cause) === NO_RIGHT ? new StoreRefusal(explain(cause), { cause }) : (cause as Error);
      this.health.failed(error, true);
      throw error;
    }
  }
}
