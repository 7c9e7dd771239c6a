/** One use of one of a pool's connections, within a time limit of our own: a frozen server keeps none. */

import { connect } from "node:net";
import { realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";
import type { PostgresPool } from "../types.ts";

export const ANSWER_MS = 10_000;
const CANCEL_MS = 1000;
const CANCEL_REQUEST = 80877102;

export type RunSql = <Row>(text: string, values?: unknown[], name?: string) => Promise<Row[]>;

/** What we use of a client that a pool has lent. Older drivers, and those that imitate `pg`, lack what is optional. */
interface PoolClient {
  query(config: object): Promise<{ rows: unknown[] }>;
  release(destroy?: boolean): void;
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
  getTransactionStatus?(): string | null;
  readonly readyForQuery?: boolean;
  binary?: boolean | undefined;
  readonly host?: string;
  readonly port?: number;
  readonly processID?: number | null;
  readonly secretKey?: number | null;
}

const [INT8, INT4, JSON_TYPE] = [20, 23, 114];

/** Our own, since a program may have changed the driver's for all of its queries. */
const types = {
  getTypeParser: (oid: number) => (oid === INT8 || oid === INT4 ? Number : oid === JSON_TYPE ? JSON.parse : String),
};

// A client that loses its server also fails its query, but an event that nobody hears would end the program.
const ignore = (): void => {};

export class Loan {
  /** Whether the work that it is for may have reached the server. */
  hasSent = false;
  private readonly pool: PostgresPool;
  private readonly deadline: number;
  private client: PoolClient | undefined;
  private isOver = false;
  private isWaitingForServer = false;
  private reject: (reason: Error) => void = ignore;

  constructor(pool: PostgresPool, deadline: number) {
    this.pool = pool;
    this.deadline = deadline;
  }

  get obstacle(): string | undefined {
    const { totalCount, idleCount, waitingCount } = this.pool as PostgresPool & Record<string, number | undefined>;
    if (this.client !== undefined || !waitingCount || idleCount !== 0) return undefined;
    return `a connection of the pool, which has all ${totalCount} in use`;
  }

  get isInTransaction(): boolean {
    return (this.client?.getTransactionStatus?.() ?? "I") !== "I";
  }

  /** If `work` fails, the connection is closed, which rolls back whatever it had begun. */
  use<T>(work: () => Promise<T>): Promise<T> {
    const timer = realSetTimeout(() => this.giveUp(this.overdue()), this.deadline - realNow());
    return new Promise<T>((resolve, reject) => {
      this.reject = reject;
      this.borrowFor(work).then(resolve, (error) => this.giveUp(error));
    }).finally(() => realClearTimeout(timer));
  }

  private async borrowFor<T>(work: () => Promise<T>): Promise<T> {
    const client = (await this.pool.connect().catch((cause) => {
      const isFull = cause?.message === "timeout exceeded when trying to connect";
      throw isFull ? new Error(`the pool has all its ${this.pool.totalCount} connections in use`, { cause }) : cause;
    })) as PoolClient;
    if (this.isOver) return client.release() as never;
    this.client = client;
    client.on("error", ignore);
    const result = await work();
    if (this.isOver) return result;
    this.isOver = true;
    client.off("error", ignore);
    client.release();
    return result;
  }

  private overdue(): Error {
    const { obstacle } = this;
    if (obstacle !== undefined) return new Error(`waited ${ANSWER_MS} ms in vain for ${obstacle}`);
    return new Error(`PostgreSQL didn't answer within ${ANSWER_MS} ms`);
  }

  giveUp(reason: Error): void {
    const { client } = this;
    if (this.isOver) return;
    this.isOver = true;
    this.reject(reason);
    // The pool counts the connection until it is released, so that cancelled statements can't pile up either.
    if (client !== undefined && this.hasSent && this.isWaitingForServer) cancel(client, () => client.release(true));
    else client?.release(true);
  }

  /** Whether it is outside any transaction, once the statements that the app has left on it have ended. */
  async isIdle(): Promise<boolean> {
    const client = this.client as PoolClient;
    if (client.readyForQuery === true && client.getTransactionStatus !== undefined) return !this.isInTransaction;
    // The two are equal only in the first statement of a transaction. In one that has failed, nothing runs.
    return this.send<{ first: number }>("SELECT (now() = statement_timestamp())::integer AS first").then(
      ([row]) => row?.first === 1,
      (error) => (error?.code === "25P02" ? false : Promise.reject(error)),
    );
  }

  readonly send = async <Row>(text: string, values: unknown[] = [], name?: string): Promise<Row[]> => {
    const client = this.client as PoolClient;
    if (this.isOver) throw new Error("the connection has been given up");
    // The pool's `binary` can't be overridden for one statement, but it is read only as a statement is queued.
    const { binary } = client;
    if (binary) client.binary = false;
    const answer = client.query({ name, text, values, types, query_timeout: 2 * ANSWER_MS });
    if (binary) client.binary = binary;
    this.isWaitingForServer = true;
    try {
      return (await answer).rows as Row[];
    } finally {
      this.isWaitingForServer = false;
    }
  };
}

/**
 * A backend that waits for a lock doesn't notice that its socket has closed, so it is told to stop, with the protocol's
 * cancel request. The driver can't send one for a statement that was made from a plain object.
 */
function cancel({ host, port, processID, secretKey }: PoolClient, done: () => void): void {
  if (typeof host !== "string" || !port || typeof processID !== "number" || typeof secretKey !== "number") {
    done();
    return;
  }
  const request = Buffer.alloc(16);
  for (const [index, word] of [16, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(word | 0, 4 * index);
  const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.setTimeout(CANCEL_MS, () => socket.destroy());
  socket.on("error", ignore).on("close", done).resume().write(request);
}
