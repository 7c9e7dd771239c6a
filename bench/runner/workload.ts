import type { Release } from "../../test/released/history.ts";

/** The two numbers that every side of a workload is given. Each workload says what they mean. */
export interface Sizes {
  size: number;
  count: number;
}

/** What a side measured. Less is better. `details` are shown beside it. */
export interface Measurement {
  value: number;
  details?: Record<string, number>;
}

/**
 * A `side`, by default the first, must be `times` as good as the side named `peer`, or measure `atMost` this much. With
 * a `detail`, that is judged in place of the value.
 */
export type Target = { side?: string; detail?: string } & ({ peer: string; times: number } | { atMost: number });

/**
 * The default export of a file in bench/workloads. Those files are plain JavaScript, so that any Node runs them as
 * they are written, with no loader in the way.
 */
export interface Workload extends Sizes {
  title(sizes: Sizes): string;
  unit: string;
  /** Which of the sizes a `--scale` above 1 multiplies. A scale below 1 shrinks both. */
  grows: keyof Sizes | "neither";
  /** Sides that a target compares should be neighbours, as they run in this order. A side throws if its result is wrong. */
  sides: Record<string, (sizes: Sizes) => Promise<number | Measurement>>;
  /** A module in bench/beam. */
  beam?: string;
  /** The commit of an earlier release that some of its sides run. */
  release?: Release;
  /** For a peer that is tried with several settings, the names of the `sides` that its file exports. The best counts. */
  variants?: Record<string, string[]>;
  targets: Target[];
  /** Set when the value is a difference, which may be zero or less. */
  noRatios?: boolean;
  /** Set when the value isn't a time, so that repeating the work would make it no steadier. */
  untimed?: boolean;
  /** Set when the value is a count that takes long and hardly varies. It is taken once, with no warm-up. */
  once?: boolean;
  /** Why the workload can't run on this machine, if it can't. */
  unavailable?(): string | undefined;
}

/** The files in bench/workloads, in the order of the report. */
export const workloadNames = [
  "ring",
  "call",
  "await-call",
  "call-features",
  "casts",
  "fanout",
  "memory",
  "selective-receive",
  "timer-lateness",
  "restart",
  "million",
  "upgrade",
  "reload",
  "thread-fanout",
  "thread-call",
  "thread-casts",
  "nats-call",
  "nats-casts",
  "postgres-call",
  "entities-http",
  "entities-http-one",
  "entities-sqlite",
  "entities-postgres",
  "entities-nodes",
  "entities-idle",
  "states-sqlite",
  "states-postgres",
  "states-http",
  "states-unchanged",
  "requests-sqlite",
  "requests-postgres",
  "neighbours-sqlite",
  "neighbours-postgres",
  "jobs-flows",
  "jobs-start",
  "logs-sqlite",
  "logs-postgres",
  "logs-latency",
  "logs-followers",
  "logs-length",
  "observer-ring",
  "observer-pause",
];

export function workloadUrl(name: string): URL {
  return new URL(`../workloads/${name}.js`, import.meta.url);
}

export function scaled(workload: Workload, scale: number): Sizes {
  const apply = (key: keyof Sizes): number =>
    scale < 1 || workload.grows === key ? Math.ceil(workload[key] * scale) : workload[key];
  return { size: apply("size"), count: apply("count") };
}
