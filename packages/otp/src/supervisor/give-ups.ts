/**
 * The supervisors that have given up, for the observer. Each exits with a plain `"shutdown"`, and whoever is called out
 * comes afterwards, so the reason is kept here. It is only text, and holds on to no process.
 */

import { cancelledAtShutdown, currentRuntime, type Process } from "@beamish/actors/internal";
import { isError, outline, preview, wallTime } from "@beamish/actors/util";

const MOST_KEPT = 100;

export interface GiveUp {
  readonly title: string | undefined;
  readonly pid: string;
  readonly time: number;
  /** Which limit was passed, and by which child. */
  readonly why: string;
  /** What that child failed with. If it was a supervisor that had given up, this is the first cause. */
  readonly reason: string;
  /** That cause, and the child that had it, for the supervisor above. */
  readonly origin: string;
  /** Its id under its own supervisor, if it had one, and that one's record of it. */
  id?: string;
  child?: WeakRef<object>;
}

/** The latest last. */
export function giveUps(): Set<GiveUp> {
  const all = new Set<GiveUp>();
  currentRuntime()
    .local(cancelledAtShutdown)
    .add({ cancel: () => all.clear() });
  return all;
}

export const giveUpOf = new WeakMap<object, GiveUp>();

/** A reason that is data may be a payload. */
export function describeReason(reason: unknown): string {
  return isError(reason) ? preview(reason, 500) : outline(reason);
}

/** If the child had given up itself, this takes its place, so that one failure is told once. */
export function noteGiveUp(supervisor: Process, why: string, childId: string, cause: unknown, below?: GiveUp): void {
  const all = supervisor.runtime.local(giveUps);
  const reason = below?.origin ?? describeReason(cause);
  const origin = below?.origin ?? `${reason}, in ${preview(childId)}`;
  const giveUp = { title: supervisor.title(), pid: String(supervisor), time: wallTime(), why, reason, origin };
  if (below !== undefined) all.delete(below);
  giveUpOf.set(supervisor, giveUp);
  if (all.size >= MOST_KEPT) {
    // One that gives up again and again mustn't push out another that is still down.
    const kept = [...all];
    all.delete((kept.find((other) => other.why === why) ?? kept[0]) as GiveUp);
  }
  all.add(giveUp);
}
