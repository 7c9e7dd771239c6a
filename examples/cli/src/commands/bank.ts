import { randomInt, randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { type Books, OPENING_BALANCE } from "../../../bank/src/account.ts";
import { Ledger } from "../../../bank/src/ledger.ts";
import type { BankOrders, Network } from "../../../bank/src/worker.ts";
import type { Workers } from "../../../workers/src/workers.ts";
import { command, type Watching } from "../command.ts";
import { integer, text, UsageError, type Values } from "../flags.ts";
import type { Terminal } from "../terminal.ts";
import { count, duration, plural } from "../text.ts";
import { postgresFlag, withWorkers } from "../with-workers.ts";

const A_DAY_S = 86_400;

const flags = {
  accounts: integer("N", "Accounts that pay each other", { fallback: 100, min: 1, max: 10_000 }),
  seconds: integer("S", "How long they go on (default 10, or no end if observed)", {
    fallback: undefined,
    min: 1,
    max: A_DAY_S,
  }),
  "kill-every": integer("MS", "Mean time from a restart to the next kill; 0 for none", {
    fallback: 1000,
    min: 0,
    max: 3_600_000,
  }),
  postgres: postgresFlag,
  nodes: integer("P", "Workers that share the accounts; needs --postgres", { fallback: 1, min: 1, max: 16 }),
  nats: text(
    "ADDRESS",
    "A NATS server with JetStream, to link --nodes in place of PostgreSQL",
    "an address, as host:port",
  ),
};

type Options = Values<typeof flags> & Watching;

/** How many payments are under way at a time. */
const TELLERS = 50;
/** How long the last credits and timers get to arrive. */
const AUDIT_MS = 15_000;

interface Report {
  store: "SQLite" | "PostgreSQL";
  workers: number;
  accounts: number;
  payments: number;
  refused: number;
  retries: number;
  kills: number;
  slowestRestartMs: number;
  money: { opening: number; closing: number };
  differences: string[];
}

function networkFor({ nodes, postgres, nats }: Options): Network | undefined {
  if (nodes === 1) {
    if (nats !== undefined) throw new UsageError("--nats needs --nodes, of 2 or more");
    return undefined;
  }
  if (postgres === undefined) throw new UsageError("--nodes needs --postgres");
  return nats === undefined ? ["postgres", postgres] : ["nats", nats];
}

function run(options: Options, terminal: Terminal): Promise<Report> {
  const network = networkFor(options);
  return withWorkers<BankOrders, Report>(
    new URL("./cli-bank-worker.js", import.meta.url),
    options,
    (common, n) => ({ ...common, name: `bank-${n + 1}`, network }),
    (workers) => trade(workers, options, terminal),
  );
}

async function trade(workers: Workers<BankOrders>, options: Options, terminal: Terminal): Promise<Report> {
  // The database may hold the accounts of an earlier run.
  const prefix = randomUUID().slice(0, 8);
  const keys = Array.from({ length: options.accounts }, (_, n) => `${prefix}/${n + 1}`);
  const anyKey = (): string => keys[randomInt(keys.length)] as string;
  const ledger = new Ledger(keys);
  const tally = { payments: 0, refused: 0, kills: 0, slowestRestartMs: 0 };
  const closing = new AbortController();
  const { signal } = closing;
  const wait = (ms: number): Promise<boolean> => delay(ms, true, { signal }).catch(() => false);

  async function teller(): Promise<void> {
    while (!signal.aborted) {
      const payment = { id: randomUUID(), from: anyKey(), to: anyKey(), amount: randomInt(1, 100) };
      const isPaid = await workers.insist("pay", payment);
      if (isPaid) ledger.note(payment);
      tally[isPaid ? "payments" : "refused"]++;
    }
  }

  async function killer(every: number): Promise<void> {
    while (every > 0 && (await wait(every * (0.5 + Math.random())))) {
      tally.kills++;
      tally.slowestRestartMs = Math.max(tally.slowestRestartMs, Math.round(await workers.killOne()));
    }
  }

  terminal.showProgress(() => `${plural(tally.payments, "payment")}, ${plural(tally.kills, "kill")}`);
  void Promise.race([wait((options.seconds ?? (options.observe ? A_DAY_S : 10)) * 1000), terminal.stopped]).then(() =>
    closing.abort(),
  );
  await Promise.all([killer(options["kill-every"]), ...Array.from({ length: TELLERS }, teller)]).finally(() =>
    closing.abort(),
  );

  terminal.showProgress(() => "Auditing");
  const { books, differences } = await audit(workers, ledger, keys);
  if (differences.length === 0) await Promise.all(keys.map((key) => workers.insist("close", key)));
  return {
    store: options.postgres === undefined ? "SQLite" : "PostgreSQL",
    workers: options.nodes,
    accounts: keys.length,
    ...tally,
    retries: workers.retries,
    money: { opening: keys.length * OPENING_BALANCE, closing: books.reduce((sum, { balance }) => sum + balance, 0) },
    differences,
  };
}

async function audit(
  workers: Workers<BankOrders>,
  ledger: Ledger,
  keys: string[],
): Promise<{ books: Books[]; differences: string[] }> {
  for (const began = performance.now(); ; await delay(100)) {
    const books = await Promise.all(keys.map((key) => workers.insist("books", key)));
    const differences = keys.flatMap((key, n) => ledger.differences(key, books[n] as Books));
    if (differences.length === 0 || performance.now() - began > AUDIT_MS) return { books, differences };
  }
}

function format(report: Report): string[] {
  const { accounts, payments, refused, retries, kills, money, differences } = report;
  const restarts = kills === 0 ? "" : `; the slowest restart took ${duration(report.slowestRestartMs)}`;
  return [
    `${plural(accounts, "account")} on ${report.store} and ${plural(report.workers, "worker")} made ${plural(payments, "payment")}, and were short of funds for ${count(refused)}.`,
    `Workers were killed ${plural(kills, "time")}, and ${plural(retries, "request")} had to be sent again${restarts}.`,
    `The bank opened with ${count(money.opening)} and closed with ${count(money.closing)}.`,
    ...(differences.length === 0
      ? ["The books balance: each payment was made once, credited once, and settled once by its timer."]
      : ["The books don't balance:", ...differences.slice(0, 20)]),
  ];
}

export default command({
  name: "bank",
  about: "Accounts are entities that pay each other, while their workers are killed. Then the books are audited.",
  flags,
  run,
  format,
  observesElsewhere: true,
  failed: ({ differences }) => differences.length > 0,
});
