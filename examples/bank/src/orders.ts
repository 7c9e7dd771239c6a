/** What the demo and its workers tell each other. */

import type { Books, Payment } from "./account.ts";

export interface WorkerSettings {
  readonly name: string;
  /** A PostgreSQL URL, or else the path of a SQLite file. */
  readonly postgres: string | undefined;
  readonly file: string;
  readonly nats: { readonly servers: string; readonly cluster: string } | undefined;
  readonly log: boolean;
}

export interface Orders {
  start(settings: WorkerSettings): void;
  pay(payment: Payment): boolean;
  books(key: string): Books;
  close(key: string): void;
}

export interface Order {
  readonly number: number;
  readonly order: keyof Orders;
  readonly argument: unknown;
}

export interface Answer {
  readonly number: number;
  readonly value?: unknown;
  readonly error?: string;
}
