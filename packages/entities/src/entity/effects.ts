/** What one turn asks of the store, and how the turns of a commit become one set of changes. */

import { isOutcomeTimer } from "../format/job-ids.ts";
import type { JobRow, JobUpdate } from "../store/jobs.ts";
import { type NewEntry, wholeCut } from "../store/logs.ts";
import { nameOf } from "../store/refs.ts";
import {
  type CastFailure,
  type Changes,
  type EntityRef,
  type NewCast,
  noChanges,
  type ReplyRow,
  type StateRow,
} from "../store/store.ts";

export class Effects {
  /** Null deletes it, and undefined leaves it. */
  state: StateRow | null | undefined = undefined;
  casts: NewCast[] | null = null;
  /** By name. Null cancels it. */
  timers: Map<string, NewCast | null> | null = null;
  /** By id: a new job, a change to one, or null for its end. */
  jobs: Map<string, JobRow | JobUpdate | null> | null = null;
  entries: NewEntry[] | null = null;
  /** Whether all timers and jobs are cancelled, before those above are set, and the log is cut after the entry `cutAt`. */
  clearsTimers = false;
  cutAt = 0;
  /** The stored cast that is done with, or has failed. */
  handled: number | null = null;
  failure: (CastFailure & { readonly timer: string | null }) | null = null;
  delayUntil: number | null = null;
  reply: (ReplyRow & { readonly id: string; readonly expiresAt: number }) | null = null;
  bytes = 0;

  get changesTimers(): boolean {
    return this.timers !== null || this.clearsTimers;
  }

  get isEmpty(): boolean {
    return (
      this.state === undefined &&
      this.casts === null &&
      this.jobs === null &&
      this.entries === null &&
      !this.changesTimers
    );
  }
}

/** An entity's effects, where later ones replace earlier ones. */
interface Net {
  state: Effects["state"];
  timers: Map<string, NewCast | null> | null;
  jobs: Effects["jobs"];
  clearsTimers: boolean;
  cutAt: number;
  /** By the cast's id. */
  failures: Map<number, NonNullable<Effects["failure"]>> | null;
}

/** Each entity must always come as the same object. */
export function changesOf(
  turns: readonly { readonly entity: { readonly ref: EntityRef }; readonly effects: Effects }[],
): Changes {
  const changes = noChanges();
  const nets = new Map<EntityRef, Net>();
  for (const {
    entity: { ref },
    effects,
  } of turns) {
    if (effects.casts !== null) for (const cast of effects.casts) changes.casts.push(cast);
    if (effects.entries !== null) for (const entry of effects.entries) changes.entries.push(entry);
    if (effects.handled !== null) {
      changes.handled.push(effects.handled);
      nets.get(ref)?.failures?.delete(effects.handled);
    }
    if (effects.delayUntil !== null) changes.delayed.push({ ...ref, due: effects.delayUntil });
    if (effects.reply !== null) changes.replies.push({ ...ref, ...effects.reply });
    if (effects.state === undefined && !effects.changesTimers && effects.failure === null && effects.jobs === null)
      continue;
    const net = nets.get(ref) ?? {
      state: undefined,
      timers: null,
      jobs: null,
      clearsTimers: false,
      cutAt: 0,
      failures: null,
    };
    nets.set(ref, net);
    merge(net, effects);
  }
  for (const [ref, net] of nets) addNet(changes, ref, net);
  return changes.cuts.length === 0 ? changes : withoutCutEntries(changes);
}

function withoutCutEntries(changes: Changes): Changes {
  const cuts = new Map(changes.cuts.map((cut) => [nameOf(cut), cut.upTo]));
  return { ...changes, entries: changes.entries.filter((entry) => entry.seq > (cuts.get(nameOf(entry)) ?? 0)) };
}

function merge(net: Net, { state, timers, jobs, clearsTimers, cutAt, failure }: Effects): void {
  if (state !== undefined) net.state = state;
  if (failure !== null) net.failures = (net.failures ?? new Map()).set(failure.id, failure);
  if (clearsTimers) Object.assign(net, { timers: null, jobs: null, clearsTimers, cutAt });
  if (jobs !== null) mergeJobs(net, jobs);
  if (timers === null) return;
  net.timers ??= new Map();
  for (const [name, timer] of timers) net.timers.set(name, timer);
}

function mergeJobs(net: Net, jobs: NonNullable<Effects["jobs"]>): void {
  net.jobs ??= new Map();
  for (const [id, change] of jobs) {
    const earlier = net.jobs.get(id);
    net.jobs.set(
      id,
      earlier && change ? { ...earlier, ...change, progress: change.progress ?? earlier.progress } : change,
    );
  }
}

function addNet(changes: Changes, ref: EntityRef, { state, timers, jobs, clearsTimers, cutAt, failures }: Net): void {
  const { type, key } = ref;
  if (state === null) changes.deleted.push(ref);
  else if (state !== undefined) changes.states.push({ type, key, version: state.version, state: state.state });
  if (clearsTimers) {
    changes.cancelled.push({ type, key, timer: null });
    changes.cuts.push(wholeCut(ref, cutAt));
  }
  for (const [name, timer] of timers ?? []) {
    const isFirst = timer !== null && isOutcomeTimer(name);
    if (!clearsTimers && !isFirst) changes.cancelled.push({ type, key, timer: name });
    if (timer !== null) changes.casts.push(timer);
  }
  for (const [id, change] of jobs ?? []) {
    if (change !== null && "payload" in change) changes.newJobs.push(change);
    else if (change !== null) changes.updatedJobs.push({ type, key, id, ...change });
    else if (!clearsTimers) changes.endedJobs.push({ type, key, id });
  }
  for (const failure of failures?.values() ?? []) {
    const isReplaced = failure.timer !== null && (clearsTimers || timers?.has(failure.timer));
    if (!isReplaced) changes.failed.push({ ...failure, type });
  }
}
