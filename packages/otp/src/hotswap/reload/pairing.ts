/** Works out which new definition succeeds each old one. */

import type { Runtime } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { currentOf, type Lineage, lineageOf, type Version } from "../../server/lineage.ts";
import { instanceOf } from "../../server/server.ts";
import type { Pair } from "../upgrade.ts";

/** A module's behaviours and modules, by the name that each is exported under. */
export type Exports = ReadonlyMap<string, Version>;

/**
 * `before` and `after` are by file. The surest matches go first: the same export and name; then the same name, since
 * an export may be renamed or move to another file; then the same export.
 */
export function pairsAmong(before: ReadonlyMap<string, Exports>, after: ReadonlyMap<string, Exports>): Pair[] {
  const olds = [...before].flatMap(([file, exports]) =>
    [...exports].map(([key, old]) => ({ file, key, old, successor: after.get(file)?.get(key) })),
  );
  const free = new Set([...after.values()].flatMap((exports) => [...exports.values()]));
  const successors = new Map<Version, Version>();
  const match = (old: Version, next: Version | undefined): void => {
    if (next === undefined || successors.has(old)) return;
    successors.set(old, next);
    free.delete(next);
  };
  for (const { old, successor } of olds) if (successor?.name === old.name) match(old, successor);
  for (const { old } of olds) {
    const namesakes = [...free].filter(({ name }) => name === old.name);
    if (namesakes.length === 1) match(old, namesakes[0]);
  }
  for (const { old, successor } of olds) match(old, successor);
  // A file that is merely no longer imported hasn't changed.
  const lost = olds.find(({ file, old }) => after.has(file) && !successors.has(old));
  if (lost === undefined) return [...successors].filter(([old, next]) => old !== next);
  throw new Error(`it no longer exports ${preview(lost.key)}, whose instances would keep the old code`);
}

/** Definitions that an upgrade has joined share their instances, which follow the one that is current. */
export function oneForEachLineage(pairs: readonly Pair[]): Pair[] {
  const chosen = new Map<Lineage, Pair>();
  for (const pair of pairs) {
    const [old] = pair;
    if (old === currentOf(old) || !chosen.has(lineageOf(old))) chosen.set(lineageOf(old), pair);
  }
  return [...chosen.values()];
}

/** Refuses to leave instances on the old code of a behaviour that was defined again, but has no exported earlier version. */
export function assertNoneLeftBehind(runtime: Runtime, defined: ReadonlySet<Version>, pairs: readonly Pair[]): void {
  const unpaired = [...defined].filter((version) => !pairs.some(([, next]) => next === version));
  if (unpaired.length === 0) return;
  const switching = new Set(pairs.map(([old]) => lineageOf(old)));
  for (const process of runtime.allProcesses()) {
    const code = instanceOf(process)?.code;
    if (code === undefined || defined.has(code) || switching.has(lineageOf(code))) continue;
    if (!unpaired.some(({ name, kind }) => name === code.name && kind === code.kind)) continue;
    throw new Error(
      `it defines ${preview(code.name)} again, but ${process.describe()} would keep the old code: export it, and restart`,
    );
  }
}
