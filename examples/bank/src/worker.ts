// What each worker's OS process runs. It lives until the demo kills it or lets go of it.
import { configure, shutdown } from "beamish";
import { nats, postgres, startNode, type Transport } from "beamish/cluster";
import { Entities, postgresStore, sqliteStore } from "beamish/entities";
import { Observer } from "beamish/observer";
import { pino } from "pino";
import { Account, type Payment } from "./account.ts";
import type { Answer, Order, WorkerSettings } from "./orders.ts";

/** Far shorter than the defaults, so that a killed worker's accounts are soon back. */
const LEASE_MS = 1500;

function transportOver([kind, address]: NonNullable<WorkerSettings["network"]>): Transport {
  const cluster = "bank-demo";
  return kind === "nats" ? nats({ servers: address, cluster }) : postgres(address, { cluster });
}

const orders = {
  async start({ name, postgres: url, file, network, log, observer }: WorkerSettings): Promise<string | undefined> {
    if (!log) configure({ logger: pino({ enabled: false }) });
    if (network !== undefined) await startNode({ name, transport: transportOver(network), heartbeatTimeout: LEASE_MS });
    const store = url === undefined ? sqliteStore(file) : postgresStore(url);
    await Entities.start({ store, entities: [Account], lease: LEASE_MS });
    return observer && (await Observer.start({ ...observer, showStates: true })).url;
  },
  // The id is what makes it safe to send a payment again when its worker has died.
  pay: (payment: Payment): Promise<unknown> => Account.at(payment.from).call("pay", payment, { id: payment.id }),
  books: (key: string): Promise<unknown> => Account.at(key).call("books"),
  close: (key: string): Promise<unknown> => Account.at(key).call("close"),
};

process.on("message", async ({ number, order, argument }: Order) => {
  const answer: Answer = await orders[order](argument as never).then(
    (value) => ({ number, value }),
    (error: Error & { code?: string }) => ({
      number,
      error: (error.code === "start_failed" ? (error.cause as Error) : error).message,
    }),
  );
  // The demo may have gone meanwhile.
  process.send?.(answer, () => {});
});
// A terminal sends Ctrl-C to every process of the group, and the demo has yet to audit.
process.on("SIGINT", () => {});
process.on("disconnect", () => void shutdown());
