/** The rate, errors and latency of entities' requests, by name. Latencies are kept as histograms, which nodes can add up. */

import { type EntitySource, entitySources, type Runtime } from "@beamish/actors/internal";
import { realNow } from "@beamish/actors/util";
import type { RequestRow } from "../protocol.ts";
import { clip } from "./text.ts";

const SLOT_MS = 10_000;
const SLOTS = 6;
/** Each bucket is 9% wider than the last. */
const BUCKETS_IN_A_DOUBLING = 8;
const SHORTEST_MS = 0.01;

export interface Tally {
  readonly kind: RequestRow["kind"];
  readonly name: string;
  count: number;
  errors: number;
  readonly buckets: Record<number, number>;
}

/** What one node has seen of one type. */
export interface Tallies {
  readonly seconds: number;
  readonly tallies: readonly Tally[];
}

type Table = Map<string, Tally>;

function tallyIn(table: Table, kind: Tally["kind"], name: string): Tally {
  const key = kind + name;
  if (!table.has(key)) table.set(key, { kind, name, count: 0, errors: 0, buckets: {} });
  return table.get(key) as Tally;
}

function sumOf(tallies: readonly Tally[]): Tally[] {
  const table: Table = new Map();
  for (const { kind, name, count, errors, buckets } of tallies) {
    const sum = tallyIn(table, kind, name);
    sum.count += count;
    sum.errors += errors;
    for (const [bucket, times] of Object.entries(buckets)) sum.buckets[+bucket] = (sum.buckets[+bucket] ?? 0) + times;
  }
  return [...table.values()];
}

class Meter {
  readonly stop: () => void;
  /** The latest last. */
  private slots: { readonly began: number; readonly table: Table }[] = [{ began: realNow(), table: new Map() }];

  constructor(source: EntitySource) {
    this.stop = source.meter((kind, name, ms, failed) => {
      const tally = tallyIn((this.slots.at(-1) as { table: Table }).table, kind, name);
      tally.count++;
      if (failed) tally.errors++;
      if (ms === undefined) return;
      const bucket = Math.round(Math.log2(Math.max(ms / SHORTEST_MS, 1)) * BUCKETS_IN_A_DOUBLING);
      tally.buckets[bucket] = (tally.buckets[bucket] ?? 0) + 1;
    });
  }

  /** The page's requests turn the slots over, so no timer has to. */
  turn(): void {
    if (realNow() - (this.slots.at(-1)?.began ?? 0) < SLOT_MS) return;
    this.slots = [...this.slots, { began: realNow(), table: new Map() }].slice(-SLOTS);
  }

  read(): Tallies {
    const seconds = Math.max(realNow() - (this.slots[0]?.began ?? 0), 1000) / 1000;
    return { seconds, tallies: sumOf(this.slots.flatMap(({ table }) => [...table.values()])) };
  }
}

export class RequestStats {
  private readonly meters = new Map<EntitySource, Meter>();

  /** Keeps up with the types that are served here, as `Entities` start and stop. */
  follow(runtime: Runtime): void {
    const sources = runtime.local(entitySources);
    for (const source of sources) if (!this.meters.has(source)) this.meters.set(source, new Meter(source));
    for (const [source, meter] of this.meters) {
      meter.turn();
      if (!sources.has(source) && this.meters.delete(source)) meter.stop();
    }
  }

  of(source: EntitySource): Tallies {
    return this.meters.get(source)?.read() ?? { seconds: 1, tallies: [] };
  }

  stop(): void {
    for (const meter of this.meters.values()) meter.stop();
    this.meters.clear();
  }
}

export function requestRows(nodes: readonly Tallies[]): RequestRow[] {
  const rateOf = (one: Tally): number =>
    nodes.reduce((sum, { seconds, tallies }) => {
      return sum + (tallies.find(({ kind, name }) => kind === one.kind && name === one.name)?.count ?? 0) / seconds;
    }, 0);
  return sumOf(nodes.flatMap(({ tallies }) => tallies))
    .sort((one, other) => one.name.localeCompare(other.name) || one.kind.localeCompare(other.kind))
    .map((tally) => ({
      kind: tally.kind,
      name: clip(tally.name),
      rate: rateOf(tally),
      count: tally.count,
      errors: tally.errors,
      median: quantileOf(tally, 0.5),
      p99: quantileOf(tally, 0.99),
    }));
}

/** An object lists its integer keys in rising order. */
function quantileOf({ buckets }: Tally, share: number): number | undefined {
  let left = share * Object.values(buckets).reduce((sum, times) => sum + times, 0);
  for (const [bucket, times] of Object.entries(buckets)) {
    left -= times;
    if (left <= 0) return SHORTEST_MS * 2 ** (+bucket / BUCKETS_IN_A_DOUBLING);
  }
  return undefined;
}
