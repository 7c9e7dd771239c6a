/** What the demo and its workers tell each other. */

import type { Books, Payment } from "./account.ts";

export interface WorkerSettings {
  readonly name: string;
  /** A PostgreSQL URL. Without one, the store is the SQLite file at `file`. */
  readonly postgres: string | undefined;
  readonly file: string;
  /** The server through which the workers talk, if there are several. */
  readonly network: readonly [kind: "nats" | "postgres", address: string] | undefined;
  readonly log: boolean;
  readonly observer: { readonly port: number; readonly token: string } | undefined;
}

export interface Orders {
  /** Gives the observer's address, if it has one. */
  start(settings: WorkerSettings): string | undefined;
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
