// What each worker's OS process runs.
import { nats, postgres, startNode, type Transport } from "beamish/cluster";
import { Entities, postgresStore, sqliteStore } from "beamish/entities";
import { type Settings, takeOrders } from "../../workers/src/orders.ts";
import { Account, type Books, type Payment } from "./account.ts";

/** Far shorter than the defaults, so that a killed worker's accounts are soon back. */
const LEASE_MS = 1500;

/** The server through which the workers talk, if there are several. */
export type Network = readonly [kind: "nats" | "postgres", address: string];

interface BankSettings extends Settings {
  readonly name: string;
  readonly network: Network | undefined;
}

function transportOver([kind, address]: Network): Transport {
  const cluster = "bank-demo";
  return kind === "nats" ? nats({ servers: address, cluster }) : postgres(address, { cluster });
}

const orders = {
  async start({ name, postgres: url, file, network }: BankSettings): Promise<void> {
    if (network !== undefined) await startNode({ name, transport: transportOver(network), heartbeatTimeout: LEASE_MS });
    const store = url === undefined ? sqliteStore(file) : postgresStore(url);
    await Entities.start({ store, entities: [Account], lease: LEASE_MS });
  },
  // The id is what makes it safe to send a payment again when its worker has died.
  pay: (payment: Payment): Promise<boolean> => Account.at(payment.from).call("pay", payment, { id: payment.id }),
  books: (key: string): Promise<Books> => Account.at(key).call("books"),
  close: (key: string): Promise<void> => Account.at(key).call("close"),
};

export type BankOrders = typeof orders;
takeOrders(orders);
