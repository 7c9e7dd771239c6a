/** Which code is current for a definition that has been upgraded. Each runtime keeps its own answer. */

import { currentRuntime } from "@beamish/actors/internal";

/** Anything that can be upgraded: a server's or machine's code, or a module's functions. */
export interface Version {
  readonly kind: "server" | "machine" | "entity" | "module" | "built-in";
  readonly name: string;
  readonly version: number | undefined;
}

/** Versions that an upgrade has joined. They stay joined, whichever of them is current. */
export interface Lineage {
  current: Version;
  mergedInto: Lineage | null;
}

const lineages = (): WeakMap<Version, Lineage> => new WeakMap();

export function lineageOf(version: Version): Lineage {
  const all = currentRuntime().local(lineages);
  let lineage = all.get(version);
  if (lineage === undefined) {
    lineage = { current: version, mergedInto: null };
    all.set(version, lineage);
  }
  while (lineage.mergedInto !== null) lineage = lineage.mergedInto;
  return lineage;
}

export function currentOf<V extends Version>(version: V): V {
  return lineageOf(version).current as V;
}

/** Each is told whenever some definition's current code changes. */
export const upgradeListeners = (): Set<() => void> => new Set();

export function succeed(old: Version, next: Version): void {
  const [survivor, merged] = [lineageOf(old), lineageOf(next)];
  survivor.current = next;
  if (merged !== survivor) Object.assign(merged, { mergedInto: survivor, current: next });
  for (const listener of currentRuntime().local(upgradeListeners)) listener();
}

/** Reloads that are evaluating files, each with the servers and machines that have been defined meanwhile. */
export const definitionRecorders = new Set<Set<Version>>();

export function recordDefinition<V extends Version>(version: V): V {
  for (const seen of definitionRecorders) seen.add(version);
  return version;
}
