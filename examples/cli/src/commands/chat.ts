import { type AddressInfo, isIP } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { startBalancer } from "../../../chat/src/balancer.ts";
import type { ChatOrders, StoreName } from "../../../chat/src/replica.ts";
import { anyOf, type Workers } from "../../../workers/src/workers.ts";
import { command, type Watching } from "../command.ts";
import { integer, text, toggle, UsageError, type Values } from "../flags.ts";
import type { Terminal } from "../terminal.ts";
import { plural } from "../text.ts";
import { postgresFlag, withWorkers } from "../with-workers.ts";

const flags = {
  port: integer("N", "The port to listen on (default any that is free)", { fallback: undefined, min: 1, max: 65_535 }),
  host: text("IP", "The address to listen on (default 127.0.0.1). There is no login.", "an IP address"),
  postgres: postgresFlag,
  nodes: integer("P", "Replicas behind the one port; needs --postgres", { fallback: 1, min: 1, max: 16 }),
  chaos: toggle("Kill a replica every few seconds"),
};

type Options = Values<typeof flags> & Watching;

/** The mean time from a restart to the next kill. */
const CHAOS_MS = 4000;
const GET_SQLITE = "run `npm install libsql`, or use Node 22.13 or later";

interface Report {
  store: StoreName;
  replicas: number;
  kills: number;
}

function run(options: Options, terminal: Terminal): Promise<Report> {
  const { nodes, postgres, host } = options;
  if (nodes > 1 && postgres === undefined) throw new UsageError("--nodes needs --postgres");
  if (host !== undefined && !isIP(host)) throw new UsageError(`--host expects an IP address, got "${host}"`);
  // This file runs from `dist`, in a clone as in the package.
  const page = fileURLToPath(new URL("../examples/chat/page", import.meta.url));
  return withWorkers<ChatOrders, Report>(
    new URL("./cli-chat-replica.js", import.meta.url),
    options,
    (common) => ({ ...common, page }),
    (replicas) => serve(replicas, options, terminal),
  );
}

async function serve(replicas: Workers<ChatOrders>, options: Options, terminal: Terminal): Promise<Report> {
  const { nodes, chaos, port = 0, host = "127.0.0.1" } = options;
  const store = replicas.running()[0]?.store;
  if (store === undefined) throw new Error("the replicas died as they started");
  if (store === "memory" && chaos) throw new Error(`--chaos needs a store that outlives a kill: ${GET_SQLITE}`);
  const report = { store, replicas: nodes, kills: 0 };
  const closing = new AbortController();
  const { signal } = closing;

  async function killer(): Promise<void> {
    while (await delay(CHAOS_MS * (0.5 + Math.random()), true, { signal }).catch(() => false)) {
      report.kills++;
      await replicas.killOne();
    }
  }

  try {
    const balancer = await startBalancer({ port, host, signal }, () => anyOf(replicas.running())?.port);
    console.error(`Chat at ${urlOf(balancer.address() as AddressInfo)}`);
    if (store === "SQLite") console.error("The rooms are in a temporary SQLite file, which is removed at the end.");
    if (store === "memory") console.error(`The rooms are only in memory. For SQLite, ${GET_SQLITE}.`);
    terminal.showProgress(
      () => `${replicas.running().length} of ${plural(nodes, "replica")} up, ${plural(report.kills, "kill")}`,
    );
    await Promise.race([terminal.stopped, replicas.keepRunning(() => report.kills++), ...(chaos ? [killer()] : [])]);
    return report;
  } finally {
    closing.abort();
  }
}

function urlOf({ address, family, port }: AddressInfo): string {
  return `http://${family === "IPv6" ? `[${address}]` : address}:${port}/`;
}

export default command({
  name: "chat",
  about: "Rooms in the browser, with a mock assistant whose answers stream on while replicas are killed.",
  flags,
  run,
  format: ({ store, replicas, kills }) => [
    `${plural(replicas, "replica")} kept the rooms in ${store}, through ${plural(kills, "kill")}.`,
  ],
  observesElsewhere: true,
});
