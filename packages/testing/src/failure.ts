import { BeamishError, formatTrace, type TraceEntry } from "@beamish/actors";
import { printable } from "@beamish/actors/util";
import type { LogEntry } from "./types.ts";

/** Why a run failed. */
export interface Verdict {
  /** The `code` of the error that reports it. */
  readonly code: "stuck" | "scenario_failed" | "real_io";
  /** The first line of that error's message. */
  readonly summary: string;
  /** Further lines, such as who is waiting for what. */
  readonly details?: readonly string[];
  /** What was thrown, if anything was. */
  readonly cause?: unknown;
  /** Whether `cause` is what the scenario itself threw. */
  readonly thrown?: boolean;
}

/** What happened in a run. */
export interface History {
  /** The number that decided the schedule. */
  readonly seed: number;
  /** How the seed chose who ran next. */
  readonly strategy: "fifo" | "uniform" | "priority";
  /** How many turns the processes took. */
  readonly steps: number;
  /** A line for each process that the `kill` option ended. */
  readonly kills: readonly string[];
  /** Whether it used real I/O or real timers, whose timing the seed can't repeat. */
  readonly hadRealWork: boolean;
  /** The last 1,000 messages, spawns and exits. */
  readonly trace: readonly TraceEntry[];
  /** All that the run logged. */
  readonly logs: readonly LogEntry[];
}

/** A run that failed. Its message has the seed, the last warnings and errors, and the end of the trace. */
export class SimulationError extends BeamishError {
  /** With the same options, this replays the run in `simulate`. */
  readonly seed: number;
  /** How the seed chose who ran next. */
  readonly strategy: "fifo" | "uniform" | "priority";
  // Private, or a test runner would print all of it.
  readonly #history: History;

  /** `simulate` and `explore` make these. A test only needs to catch them. */
  constructor(verdict: Verdict, history: History) {
    super(verdict.code, reportOf(verdict, history), "cause" in verdict ? { cause: verdict.cause } : undefined);
    this.seed = history.seed;
    this.strategy = history.strategy;
    this.#history = history;
  }

  /** The last 1,000 entries, for `formatTrace`. */
  get trace(): readonly TraceEntry[] {
    return this.#history.trace;
  }

  /** All that the run logged. */
  get logs(): readonly LogEntry[] {
    return this.#history.logs;
  }
}

const TRACE_LINES = 40;
const LOG_LINES = 5;
const WARN = 40;

function reportOf(verdict: Verdict, history: History): string {
  const { seed, strategy, trace, logs, kills } = history;
  const complaints = logs.filter(({ level }) => level >= WARN).slice(-LOG_LINES);
  return [
    verdict.summary,
    ...indented(verdict.details ?? []),
    `Replay it with simulate(scenario, { seed: ${seed} }) and the same other options (${strategy} scheduling).`,
    ...(history.hadRealWork ? ["It used real I/O or real timers, whose timing the seed can't repeat."] : []),
    ...section("Killed:", kills),
    ...section(
      "Logged:",
      complaints.map(({ msg }) => printable(String(msg))),
    ),
    ...section(
      trace.length > TRACE_LINES ? `The last ${TRACE_LINES} entries of the trace:` : "Trace:",
      trace.slice(-TRACE_LINES).map((entry) => formatTrace([entry])),
    ),
  ].join("\n");
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...indented(lines)];
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
