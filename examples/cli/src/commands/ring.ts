import { exited, sendExit, spawn } from "beamish";
import { type Fall, witness } from "../../../ring/src/crash.ts";
import { leader, type Member, type Observer } from "../../../ring/src/ring.ts";
import type { Span } from "../../../ring/src/span.ts";
import { command, type Watching } from "../command.ts";
import { integer, text, UsageError, type Values } from "../flags.ts";
import { liveHeap } from "../heap.ts";
import type { Terminal } from "../terminal.ts";
import { columns, count, duration, plural } from "../text.ts";

const MOST_PROCESSES = 2_000_000;
/** The pids of an arc come back in one message. */
const MOST_ON_NODES = 200_000;
/** Each lap crosses the network, which takes far longer than the hops within a node. */
const MOST_LAPS_ON_NODES = 2000;
const FALLS_SHOWN = 10;
/** In a smaller ring, what is allocated only once outweighs the processes. */
const FEWEST_TO_WEIGH = 1000;

const MOST_LAPS = 1e9;

const flags = {
  processes: integer("N", "Members of the ring", { fallback: 1000, min: 1, max: MOST_PROCESSES }),
  laps: integer("M", "Laps (default: enough for ten million hops, 2 in a trace, or no end if observed)", {
    fallback: undefined,
    min: 1,
    max: MOST_LAPS,
  }),
  crash: integer("K", "After the laps, kill member K and show the exit spread", {
    fallback: undefined,
    min: 1,
    max: MOST_PROCESSES,
  }),
  nodes: integer("P", "OS processes to spread the ring over; needs --postgres or --nats", {
    fallback: 1,
    min: 1,
    max: 16,
  }),
  postgres: text("URL", "A PostgreSQL database, for --nodes", "a postgres:// URL"),
  nats: text("ADDRESS", "A NATS server with JetStream, for --nodes", "an address, as host:port"),
};

type Options = Values<typeof flags> & Watching;

interface Crash {
  member: number;
  exits: number;
  first: Fall[];
  last: Fall | undefined;
}

interface Report {
  processes: number;
  nodes: number;
  laps: number;
  hops: number;
  ms: number;
  hopsPerSecond: number;
  bytesPerProcess: number;
  crash: Crash | undefined;
}

function check({ processes, crash, nodes, postgres, nats }: Options): void {
  if (crash !== undefined && crash > processes) {
    throw new UsageError(`--crash expects a member from 1 to ${count(processes)}, got "${crash}"`);
  }
  if (postgres !== undefined && nats !== undefined) throw new UsageError("give --postgres or --nats, but not both");
  if (nodes > 1 !== ((postgres ?? nats) !== undefined)) {
    throw new UsageError("--nodes, of 2 or more, and either --postgres or --nats need each other");
  }
  if (nodes > 1 && (processes < nodes || processes > MOST_ON_NODES)) {
    throw new UsageError(
      `--processes expects ${nodes} to ${count(MOST_ON_NODES)} on ${nodes} nodes, got "${processes}"`,
    );
  }
}

async function run(options: Options, terminal: Terminal): Promise<Report> {
  check(options);
  const address = options.postgres ?? options.nats;
  if (address === undefined) return runRing(options, terminal);
  const network = [options.postgres === undefined ? "nats" : "postgres", address] as const;
  const { startSpan } = await import("../../../ring/src/span.ts");
  const span = await startSpan(new URL("./cli-ring-node.js", import.meta.url), options.nodes, network);
  return runRing(options, terminal, span).finally(span.stop);
}

async function runRing(options: Options, terminal: Terminal, span?: Span): Promise<Report> {
  const { processes, nodes, crash: victim } = options;
  const enough = Math.min(Math.ceil(10_000_000 / processes), span ? MOST_LAPS_ON_NODES : Infinity);
  const laps = options.laps ?? (options.tracing ? 2 : options.observe && !victim ? MOST_LAPS : enough);
  let members: Member[] = [];
  let hops = 0;
  let bytesPerProcess = 0;
  let began = 0;
  let ms = 0;
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });

  terminal.showProgress(() => (began ? `lap ${count(hops / processes)} of ${count(laps)}` : "spawning"));
  const heapBefore = liveHeap();
  const observer: Observer = {
    built(ring) {
      members = ring;
      if (!span) bytesPerProcess = Math.max(0, Math.round((liveHeap() - heapBefore) / processes));
      began = performance.now();
    },
    lapped(hopsSoFar) {
      hops = hopsSoFar;
    },
    finished: finish,
  };
  const first = spawn(leader, processes, laps, observer, span?.builders);
  const broken = exited(first).then((reason) => Promise.reject(reason));
  await Promise.race([finished, terminal.stopped, broken]);
  if (began) ms = performance.now() - began;
  const report = {
    processes,
    nodes,
    laps: hops / processes,
    hops,
    ms,
    hopsPerSecond: Math.round(ms && (hops / ms) * 1000),
  };

  const crash =
    victim !== undefined && terminal.stopStatus === undefined ? await kill(members, victim, span) : undefined;
  sendExit(first, "shutdown");
  return { ...report, bytesPerProcess, crash };
}

async function kill(members: Member[], member: number, span: Span | undefined): Promise<Crash> {
  const crash: Crash = { member, exits: 0, first: [], last: undefined };
  const record = (fall: Fall): void => {
    if (crash.exits++ < FALLS_SHOWN) crash.first.push(fall);
    crash.last = fall;
  };
  const watching = spawn(witness, members, members[member - 1] as Member, record, span?.caughtUp);
  const reason = await exited(watching);
  if (reason !== "normal") throw reason;
  return crash;
}

function format({ processes, nodes, laps, hops, ms, hopsPerSecond, bytesPerProcess, crash }: Report): string[] {
  const caveat = processes < FEWEST_TO_WEIGH ? " (rough, in so small a ring)" : "";
  return [
    `A token made ${plural(laps, "lap")} of a ring of ${plural(processes, "process", "processes")}${nodes > 1 ? ` on ${nodes} nodes` : ""}.`,
    ...columns([
      ["hops", `${count(hops)} in ${duration(ms)}`],
      ["speed", `${count(hopsPerSecond)} hops a second`],
      ...(bytesPerProcess > 0
        ? [["memory", `${count(bytesPerProcess)} bytes a process${caveat}`] as [string, string]]
        : []),
    ]),
    ...(crash ? ["", ...formatCrash(crash)] : []),
  ];
}

function formatCrash({ member, exits, first, last }: Crash): string[] {
  const row = (fall: Fall): [string, string] => [
    `member ${count(fall.member)} ${fall.pid}`,
    `exited: ${fall.reason}${fall.member === member ? "" : ", through a link"}`,
  ];
  const rows = first.map(row);
  const hidden = exits - first.length - 1;
  if (hidden > 0) rows.push(["...", `${count(hidden)} more`]);
  if (hidden >= 0 && last) rows.push(row(last));
  return [`Killing member ${count(member)} took down ${plural(exits, "process", "processes")}:`, ...columns(rows)];
}

export default command({
  name: "ring",
  about: "N linked processes pass a token for M laps, and check its count of hops.",
  flags,
  run,
  format,
});
