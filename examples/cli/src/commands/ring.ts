import { exited, sendExit, spawn } from "beamish";
import { type Fall, witness } from "../../../ring/src/crash.ts";
import { leader, type Member } from "../../../ring/src/ring.ts";
import { command, type Tracing } from "../command.ts";
import { integer, UsageError, type Values } from "../flags.ts";
import { liveHeap } from "../heap.ts";
import type { Terminal } from "../terminal.ts";
import { columns, count, duration, plural } from "../text.ts";

const MOST_PROCESSES = 2_000_000;
const FALLS_SHOWN = 10;
/** In a smaller ring, what is allocated only once outweighs the processes. */
const FEWEST_TO_WEIGH = 1000;

const flags = {
  processes: integer("N", "Members of the ring", { fallback: 1000, min: 1, max: MOST_PROCESSES }),
  laps: integer("M", "Laps (default: enough for ten million hops, or 2 in a trace)", {
    fallback: undefined,
    min: 1,
    max: 1e9,
  }),
  crash: integer("K", "After the laps, kill member K and show the exit spread", {
    fallback: undefined,
    min: 1,
    max: MOST_PROCESSES,
  }),
};

interface Crash {
  member: number;
  exits: number;
  first: Fall[];
  last: Fall | undefined;
}

interface Report {
  processes: number;
  laps: number;
  hops: number;
  ms: number;
  hopsPerSecond: number;
  bytesPerProcess: number;
  crash: Crash | undefined;
}

async function run(
  { processes, crash: victim, ...options }: Values<typeof flags> & Tracing,
  terminal: Terminal,
): Promise<Report> {
  if (victim !== undefined && victim > processes) {
    throw new UsageError(`--crash expects a member from 1 to ${count(processes)}, got "${victim}"`);
  }
  const laps = options.laps ?? (options.tracing ? 2 : Math.ceil(10_000_000 / processes));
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
  const first = spawn(leader, processes, laps, {
    built(ring) {
      members = ring;
      bytesPerProcess = Math.max(0, Math.round((liveHeap() - heapBefore) / processes));
      began = performance.now();
    },
    lapped(hopsSoFar) {
      hops = hopsSoFar;
    },
    finished: finish,
  });
  const broken = exited(first).then((reason) => Promise.reject(reason));
  await Promise.race([finished, terminal.stopped, broken]);
  if (began) ms = performance.now() - began;
  const report = { processes, laps: hops / processes, hops, ms, hopsPerSecond: Math.round(ms && (hops / ms) * 1000) };

  const crash = victim !== undefined && terminal.stopStatus === undefined ? await kill(members, victim) : undefined;
  sendExit(first, "shutdown");
  return { ...report, bytesPerProcess, crash };
}

async function kill(members: Member[], member: number): Promise<Crash> {
  const crash: Crash = { member, exits: 0, first: [], last: undefined };
  const watching = spawn(witness, members, members[member - 1] as Member, (fall) => {
    if (crash.exits++ < FALLS_SHOWN) crash.first.push(fall);
    crash.last = fall;
  });
  const reason = await exited(watching);
  if (reason !== "normal") throw reason;
  return crash;
}

function format({ processes, laps, hops, ms, hopsPerSecond, bytesPerProcess, crash }: Report): string[] {
  const caveat = processes < FEWEST_TO_WEIGH ? " (rough, in so small a ring)" : "";
  return [
    `A token made ${plural(laps, "lap")} of a ring of ${plural(processes, "process", "processes")}.`,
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
