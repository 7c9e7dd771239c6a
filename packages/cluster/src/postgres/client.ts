/** One connection to PostgreSQL, which runs one statement at a time. Once it is lost, it stays lost. */

import { Socket } from "node:net";
import { realClearTimeout, realSetTimeout } from "@beamish/actors/util";
import type pg from "pg";

export type Driver = typeof pg.Client;

/** Patience is counted in ticks, so that a node that was itself held up doesn't blame the server. */
const TICKS_OF_PATIENCE = 4;
const BOOLEAN = 16;

/** Our own, since a program may have changed the driver's for all of its queries. All but booleans come as text. */
const types = { getTypeParser: (oid: number) => (oid === BOOLEAN ? (text: string) => text === "t" : String) };

const ignore = (): void => {};

export class Client {
  /** Why it has ended, if it has. */
  loss: Error | undefined = undefined;
  readonly driver: pg.Client;
  /** The driver's own `end` waits for the server, and a frozen one would keep Node alive. */
  private readonly socket = new Socket();
  private readonly patience: number;
  private readonly onLoss: (error: Error) => void;
  private ticker: NodeJS.Timeout | undefined;
  private isConnected = false;
  private idle: Promise<void> = Promise.resolve();
  private waiting = 0;
  private silentTicks = 0;

  /** It is given up when the server has owed an answer for `patience` milliseconds. */
  constructor(Driver: Driver, url: string, patience: number, onLoss: (error: Error) => void) {
    this.patience = patience;
    this.onLoss = onLoss;
    this.driver = new Driver({
      connectionString: url,
      fallback_application_name: "beamish",
      stream: () => this.socket,
      types: types as pg.CustomTypesConfig,
    });
    this.driver.on("error", (error) => this.close(error));
  }

  async connect(): Promise<void> {
    await this.inTurn(() => {
      this.ticker = realSetTimeout(this.tick, this.patience / TICKS_OF_PATIENCE);
      return this.driver.connect();
    });
    this.isConnected = true;
  }

  /** A statement with a `name` is prepared once. */
  async query<Row>(text: string, values?: unknown[], name?: string): Promise<Row[]> {
    return (await this.inTurn(() => this.driver.query({ text, values, name }))).rows;
  }

  close(reason: Error): void {
    if (this.loss !== undefined) return;
    this.loss = reason;
    realClearTimeout(this.ticker);
    // If it is told to end while it connects, the driver never says how that went.
    if (this.isConnected) this.driver.end().catch(ignore);
    this.socket.destroy();
    this.onLoss(reason);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const run = (): Promise<T> => (this.loss === undefined ? work() : Promise.reject(this.loss));
    const result = this.waiting++ === 0 ? run() : this.idle.then(run);
    this.idle = result.then(this.answered, this.answered);
    return result.catch((error) => Promise.reject(this.loss ?? error));
  }

  private readonly answered = (): void => {
    this.waiting--;
    this.silentTicks = 0;
  };

  private readonly tick = (): void => {
    if (this.waiting === 0 || ++this.silentTicks <= TICKS_OF_PATIENCE) this.ticker?.refresh();
    else this.close(new Error(`the server didn't answer within ${this.patience} ms`));
  };
}
