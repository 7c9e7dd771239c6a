import type { Op, Steps, UpgradeReport } from "@beamish/actors";
import { attemptWithSignal, emit, outcomeOf, type Process } from "@beamish/actors/internal";
import { checkBoolean, checkDelay, checkOptions, invalid, isUnfinished, preview } from "@beamish/actors/util";
import type { Code } from "../server/code.ts";
import { succeed, type Version } from "../server/lineage.ts";
import type { Server } from "../server/server.ts";
import { Snapshot } from "../server/snapshot.ts";
import { checkReplacement } from "../server/system.ts";
import { Change, numberOf, versionOf } from "./change.ts";
import { Cohort } from "./cohort.ts";
import { queueUpgrade } from "./upgrade-queue.ts";

/** How to upgrade. */
export interface UpgradeOptions {
  /** How many milliseconds the instances get to finish their messages and migrate: 5,000 by default. */
  readonly timeout?: number | undefined;
  /** Aborting it before the switch rejects with `cancelled`, and changes nothing. */
  readonly signal?: AbortSignal | undefined;
  /** Accepts a version that lacks requests or functions of the old one. Those then fail with `unknown_request`. */
  readonly allowDropped?: boolean | undefined;
}

export interface Settings {
  readonly timeout: number;
  readonly allowDropped: boolean;
}

export function settingsOf(where: string, options: UpgradeOptions): Settings {
  checkOptions(where, options, ["timeout", "allowDropped", "signal"]);
  return {
    timeout: checkDelay(`${where}: timeout`, options.timeout ?? 5000),
    allowDropped: checkBoolean(`${where}: allowDropped`, options.allowDropped ?? false),
  };
}

/**
 * Switches every running instance of a server or machine, or a module, to the code of `next`. Pids, names, links, mail,
 * timers and deferred replies survive. Both definitions then lead to `next`.
 *
 * Fails with `upgrade_failed`, as when a migration throws or an instance stays busy, or with `cancelled`. Then none has
 * switched.
 *
 * @example
 * const V1 = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => (ctx.state += 1) } });
 * const V2 = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => (ctx.state += 10) } });
 * const counter = await V1.start();
 * await upgrade(V1, V2);
 * console.log(await counter.call("next")); // 10
 */
export function upgrade(old: object, next: object, options: UpgradeOptions = {}): Op<UpgradeReport> {
  return attemptWithSignal("upgrade", options, () => {
    const pair: Pair = [checkDefinition("upgrade: old", old), checkDefinition("upgrade: next", next)];
    const settings = settingsOf("upgrade", options);
    return queueUpgrade(function* (self) {
      return (yield* swap(self, [pair], settings))[0] as UpgradeReport;
    });
  });
}

function checkDefinition(what: string, definition: unknown): Version {
  const version = versionOf(definition);
  if (version !== undefined) return version;
  throw invalid(what, "what defineServer, defineMachine or defineModule returned", definition);
}

export type Pair = readonly [old: Version, next: Version];

/** Makes all the changes, or none. However it ends, a kill included, `finally` lets the instances go on. */
export function* swap(self: Process, pairs: readonly Pair[], settings: Settings): Steps<UpgradeReport[]> {
  const changes = pairs.map(([old, next]) => new Change(old, next, settings.allowDropped));
  const began = self.runtime.clock.now();
  const cohort = new Cohort(changes, self.runtime);
  let migrating: Server | undefined;
  let snapshot: Snapshot | undefined;
  const { timeout } = settings;
  const deadline = self.after(timeout, () => self.endQuietly(overdue(changes, cohort, migrating, timeout)));
  try {
    yield* cohort.gather();
    const stateful = [...cohort.members].filter(([server]) => server.instance.hasState);
    const migrated = stateful.filter(
      ([{ instance }, { change }]) => migrationOf(instance.code, change.next as Code) !== undefined,
    );
    snapshot = new Snapshot(migrated.map(([server]) => stateOf(server)));
    const states = new Map<Server, unknown>();
    for (const [server, { change }] of stateful) {
      migrating = server;
      states.set(server, yield* nextState(self, server, change));
    }
    snapshot = undefined;
    commit(changes, cohort, states);
  } finally {
    deadline.cancel();
    cohort.dissolve();
    snapshot?.restore();
  }
  const reports = changes.map((change) => change.report(self.runtime.clock.now() - began));
  for (const report of reports) emit("upgrade", report);
  return reports;
}

function stateOf({ instance }: Server): unknown {
  return instance.code.view.read(instance.state as never);
}

function migrationOf(old: Code, next: Code): ((state: unknown) => unknown) | undefined {
  // Saving a file again must not migrate a state that already has this version's shape.
  if (old.version !== undefined && old.version === next.version) return undefined;
  const { revert } = old;
  if (revert !== undefined && numberOf(next) < numberOf(old))
    return (state) => revert(state as never, numberOf(next) as never);
  const { migrate } = next;
  return migrate && ((state) => migrate(state as never, numberOf(old) as never));
}

function* nextState(self: Process, server: Server, change: Change): Steps<unknown> {
  const next = change.next as Code;
  const state = stateOf(server);
  const migration = migrationOf(server.instance.code, next);
  try {
    if (migration === undefined) return next.view.check("with no migration, the machine", state);
    const result = migration(state);
    const migrated = isUnfinished(result) ? yield* outcomeOf(self, result) : result;
    return next.view.check("what the migration returns", checkReplacement("the migration", state, migrated));
  } catch (cause) {
    throw change.failure(`${server.process.describe()} could not migrate: ${preview(cause)}`, { cause });
  }
}

/** Runs no user's code, so it can't fail part of the way. */
function commit(changes: readonly Change[], cohort: Cohort, states: Map<Server, unknown>): void {
  for (const [server, { change }] of cohort.members) {
    const { instance } = server;
    instance.code = change.next as Code;
    if (states.has(server)) instance.code.view.write?.(instance as never, states.get(server));
    change.instances++;
  }
  for (const { old, next } of changes) succeed(old, next);
}

function overdue(changes: readonly Change[], cohort: Cohort, migrating: Server | undefined, timeout: number): Error {
  const [culprit = migrating, ...others] = cohort.busy;
  const change = (culprit && cohort.members.get(culprit)?.change) ?? (changes[0] as Change);
  if (culprit === undefined) return change.failure(`its instances were not all at rest within ${timeout} ms`);
  const doing = culprit === migrating ? "migrating" : (culprit.activity() ?? "busy");
  const more = others.length === 0 ? "" : `, and ${others.length} more were busy`;
  const hint =
    process.versions.bun === undefined
      ? ""
      : " (Bun can't tell that an async handler awaits its own server's upgrade: use a generator for that)";
  return change.failure(`after ${timeout} ms, ${culprit.process.describe()} was still ${doing}${more}${hint}`);
}
