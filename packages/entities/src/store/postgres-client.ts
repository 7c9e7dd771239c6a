/**
 * Runs statements on a pool, which may be the app's own. Nothing is assumed of the pool's options, nor of the state in
 * which the app has left a connection.
 *
 * A statement is sent _bare_, as a transaction by itself, since that takes one round trip and holds no lock while we
 * might freeze. If it fails in a way that proves it did nothing, and that the connection may be to blame for, it is
 * sent again on another. If a setting is to blame, statements are _wrapped_ for a while, in a transaction that
 * overrides it. No setting outlasts a transaction, as the session isn't ours.
 */

import { log, realNow } from "@beamish/actors/util";
import type { PostgresPool } from "../types.ts";
import { ANSWER_MS, Loan, type RunSql } from "./postgres-loan.ts";
import { markNotApplied } from "./store.ts";

const WRAP_FOR_MS = 60_000;
/** Just short of our own limit, so that the server's error, which says more, comes first. */
const SERVER_MS = ANSWER_MS - 500;
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL client_encoding = 'UTF8';
  SET LOCAL statement_timeout = ${ANSWER_MS}; SET LOCAL lock_timeout = ${SERVER_MS};
  SET LOCAL idle_in_transaction_session_timeout = ${ANSWER_MS}`;

/** A stricter isolation level, a `statement_timeout` and a `lock_timeout`. */
const FROM_SETTINGS: readonly unknown[] = ["40001", "57014", "55P03"];
/** A read-only session, another role, another encoding, and being chosen to break a deadlock. */
const FROM_SESSION: readonly unknown[] = ["25006", "42501", "22P05", "22021", "40P01"];

/** Thrown by work that has done nothing, having found that its connection won't do. */
export class UnfitConnection extends Error {}

export const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

type Work<T> = (query: RunSql) => Promise<T>;

export class PostgresClient {
  readonly pool: PostgresPool;
  private readonly loans = new Set<Loan>();
  private wrapUntil = 0;
  private hasWarned = false;

  constructor(pool: PostgresPool) {
    this.pool = pool;
  }

  /** What a statement is waiting for, if it isn't the server. */
  get obstacle(): string | undefined {
    return [...this.loans].map((loan) => loan.obstacle).find((obstacle) => obstacle !== undefined);
  }

  /** `work` must send just one statement. */
  statement<T>(work: Work<T>): Promise<T> {
    return this.run(work, false);
  }

  transaction<T>(work: Work<T>): Promise<T> {
    return this.run(work, true);
  }

  /** Gives up on whatever is under way. */
  abandon(): void {
    for (const loan of this.loans) loan.giveUp(new Error("the store has been closed"));
  }

  private async run<T>(work: Work<T>, isTransaction: boolean): Promise<T> {
    const deadline = realNow() + ANSWER_MS;
    // Each failure closes a connection, so the last try is on a new one.
    for (let tries = this.pool.totalCount + 2; ; ) {
      const isWrapped = isTransaction || realNow() < this.wrapUntil;
      const loan = new Loan(this.pool, deadline);
      this.loans.add(loan);
      try {
        return await loan.use(() => this.attempt(loan, work, isWrapped));
      } catch (error) {
        const isSetting = FROM_SETTINGS.includes(codeOf(error));
        const isSession = FROM_SESSION.includes(codeOf(error)) || error instanceof UnfitConnection;
        if (isSetting) this.wrapUntil = realNow() + WRAP_FOR_MS;
        if (isSetting || isSession || !loan.hasSent) markNotApplied(error);
        // A `statement_timeout` can even cut the `BEGIN` short.
        const mayPass = isSession || (isSetting && !(isWrapped && loan.hasSent));
        if (!mayPass || --tries === 0 || realNow() >= deadline) throw error;
      } finally {
        this.loans.delete(loan);
      }
    }
  }

  private async attempt<T>(loan: Loan, work: Work<T>, isWrapped: boolean): Promise<T> {
    if (!(await loan.isIdle())) throw this.refuseTransaction();
    if (isWrapped) await loan.send(BEGIN);
    loan.hasSent = true;
    const result = await work(loan.send);
    if (isWrapped) await loan.send("COMMIT");
    // Whoever began that transaction may yet commit it, so this can't be sent again.
    if (loan.isInTransaction) throw new Error("the app is still using a connection that it has given back to the pool");
    return result;
  }

  private refuseTransaction(): UnfitConnection {
    const what = "a connection was given back to the pool in the middle of a transaction";
    const advice = "It is closed, which rolls that back. Run COMMIT or ROLLBACK before `release()`";
    if (!this.hasWarned) log("warn", {}, `postgresStore: ${what}. ${advice}`);
    this.hasWarned = true;
    return new UnfitConnection(what);
  }
}
