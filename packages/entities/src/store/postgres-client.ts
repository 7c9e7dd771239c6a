/** Statements on a pool, each within a time limit of our own: a frozen server keeps none of its own. */

import { realClearTimeout, realSetTimeout } from "@beamish/actors/util";
import type { PostgresPool } from "../types.ts";

/** What we use of a client that a pool has lent. */
export interface PoolClient {
  query(config: {
    name: string | undefined;
    text: string;
    values: unknown[];
    types: object;
  }): Promise<{ rows: unknown[] }>;
  release(destroy?: boolean): void;
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
}

export const ANSWER_MS = 10_000;

const [INT8, INT4, JSON_TYPE] = [20, 23, 114];

/** Our own, since a program may have changed the driver's for all of its queries. */
const types = {
  getTypeParser: (oid: number) => (oid === INT8 || oid === INT4 ? Number : oid === JSON_TYPE ? JSON.parse : String),
};

// A client that loses its server also fails its query, but an event that nobody hears would end the program.
const ignore = (): void => {};

export type RunSql = <Row>(text: string, values?: unknown[], name?: string) => Promise<Row[]>;

/** Lends one client to `work`. If that fails, the client is closed, which rolls back whatever it had begun. */
export async function withClient<T>(pool: PostgresPool, work: (query: RunSql) => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise<never>((_, reject) => {
    timer = realSetTimeout(() => reject(new Error(`PostgreSQL didn't answer within ${ANSWER_MS} ms`)), ANSWER_MS);
  });
  const connecting = pool.connect() as Promise<PoolClient>;
  try {
    const client = await Promise.race([connecting, overdue]);
    client.on("error", ignore);
    const query = async <Row>(text: string, values: unknown[] = [], name?: string): Promise<Row[]> =>
      (await client.query({ name, text, values, types })).rows as Row[];
    const result = await Promise.race([work(query), overdue]);
    client.off("error", ignore);
    client.release();
    return result;
  } catch (error) {
    connecting.then((client) => client.release(true)).catch(ignore);
    throw error;
  } finally {
    realClearTimeout(timer);
  }
}

/** Gathers a statement's values, and gives the text that stands for each. */
export class Values {
  readonly all: unknown[] = [];

  one(value: unknown, type: string): string {
    return `$${this.all.push(value)}::${type}`;
  }

  /** Rows as a table, from one array for each column. `columns` has the SQL type of each field, and `n` counts from 1. */
  table<Row>(name: string, rows: readonly Row[], columns: { readonly [Field in keyof Row]?: string }): string {
    const fields = Object.keys(columns) as (keyof Row & string)[];
    const arrays = fields.map((field) => {
      const column = rows.map((row) => row[field]);
      return this.one(columns[field] === "json" ? jsonArray(column) : column, `${columns[field]}[]`);
    });
    return `unnest(${arrays.join()}) WITH ORDINALITY AS ${name}(${fields.map((field) => `"${field}"`).join()}, n)`;
  }
}

/**
 * An array's text, for JSON texts and nulls. The driver would take seconds to escape the quotes of a large state.
 * These hold no control characters, so JSON's escapes are just those that an array needs, and `null` is SQL's.
 */
function jsonArray(texts: readonly unknown[]): string {
  return `{${JSON.stringify(texts).slice(1, -1)}}`;
}
