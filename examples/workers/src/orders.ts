/** How a demo talks to its workers, which are OS processes that it can kill. */

import { configure, shutdown } from "beamish";
import { Observer } from "beamish/observer";
import { pino } from "pino";

export interface Settings {
  /** A PostgreSQL URL. Without one, the store is the SQLite file at `file`. */
  readonly postgres: string | undefined;
  readonly file: string;
  readonly log: boolean;
  readonly observer: { readonly token: string } | undefined;
}

/** What a worker can be asked to do. `start` is always first. */
export type Orders = Record<string, (argument: never) => unknown> & { start(settings: never): unknown };

export interface Order {
  readonly number: number;
  readonly order: string;
  readonly argument: unknown;
}

export interface Answer {
  readonly number: number;
  readonly value?: unknown;
  readonly error?: string;
}

/** Makes this OS process a worker, which lives until the demo kills it or lets go of it. */
export function takeOrders(orders: Orders): void {
  const builtIn = {
    start(settings: Settings): unknown {
      if (!settings.log) configure({ logger: pino({ enabled: false }) });
      return orders.start(settings as never);
    },
    observe: async (options: { port: number; token: string }): Promise<string> =>
      (await Observer.start({ ...options, showStates: true })).url,
  };
  const all: Orders = { ...orders, ...builtIn };
  const carryOut = async ({ order, argument }: Order): Promise<unknown> => all[order]?.(argument as never);

  process.on("message", async (order: Order) => {
    const { number } = order;
    const answer: Answer = await carryOut(order).then(
      (value) => ({ number, value }),
      (error: Error & { code?: string }) => ({
        number,
        error: (error.code === "start_failed" ? (error.cause as Error) : error).message,
      }),
    );
    // The demo may have gone meanwhile.
    process.send?.(answer, () => {});
  });
  // A terminal sends Ctrl-C to every process of the group, and it is the demo that decides when its workers stop.
  process.on("SIGINT", () => {});
  // The exit also ends a start that was under way, which would otherwise go on to serve nobody.
  process.on("disconnect", () => void shutdown().finally(() => process.exit()));
}
