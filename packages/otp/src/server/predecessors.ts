/**
 * Who last held a place, and died with async code still running. A place is a name or a key, or else an object that
 * stands for one of a supervisor's children.
 */

import { onceUnwound, type Process } from "@beamish/actors/internal";

/** Code that never ends would otherwise be remembered for ever. */
const REMEMBERED_MS = 60_000;

interface Places {
  readonly byName: Map<string, { readonly process: Process; readonly since: number }>;
  readonly byObject: WeakMap<object, Process>;
  /** The child that has each name. A name is free as soon as its holder dies, which is before it leaves its place. */
  readonly holders: Map<string, Process>;
}

const places = (): Places => ({ byName: new Map(), byObject: new WeakMap(), holders: new Map() });

/** The place of each supervisor that is itself a child. */
export const placeOfSupervisor = new WeakMap<Process, object>();
const placesWithin = new WeakMap<object, WeakMap<object, object>>();
/** The supervisor at the top of a tree that last used each spec, and what stood for its own place. */
const lastRoots = new WeakMap<object, { readonly root: WeakRef<Process>; readonly place: object }>();

/**
 * The place of a supervisor's child, which is the same after that supervisor has been restarted. The spec alone won't
 * do, since supervisors that run side by side may share one.
 */
export function placeUnder(supervisor: Process, spec: object): object {
  const outer = placeOfSupervisor.get(supervisor) ?? placeOfRoot(supervisor, spec);
  const within = placesWithin.get(outer) ?? new WeakMap();
  const place = within.get(spec) ?? {};
  placesWithin.set(outer, within.set(spec, place));
  return place;
}

/** One that is started by hand takes the place of the last that had this spec, if that one is gone. */
function placeOfRoot(root: Process, spec: object): object {
  const last = lastRoots.get(spec);
  const lastRoot = last?.root.deref();
  const place = last === undefined || (lastRoot !== root && lastRoot?.alive) ? {} : last.place;
  lastRoots.set(spec, { root: new WeakRef(root), place });
  return place;
}

/** Makes a child that has yet to begin wait for one that has only just died under the same name. */
export function holdName(name: string, process: Process): void {
  const { holders } = process.runtime.local(places);
  const last = holders.get(name);
  if (last?.alive === false) process.startAfter(last);
  holders.set(name, process);
  process.watch({ onExit: () => holders.get(name) === process && holders.delete(name) });
}

/** Called as the holder of a place exits. */
export function leavePlace(place: string | object, process: Process): void {
  if (process.unfinishedWork === undefined) return;
  const { byName, byObject } = process.runtime.local(places);
  if (typeof place === "object") {
    byObject.set(place, process);
    onceUnwound(process, () => byObject.get(place) === process && byObject.delete(place));
    return;
  }
  const now = process.runtime.clock.now();
  for (const [name, { since }] of byName) {
    if (now - since < REMEMBERED_MS) break;
    byName.delete(name);
  }
  byName.delete(place);
  byName.set(place, { process, since: now });
  onceUnwound(process, () => byName.get(place)?.process === process && byName.delete(place));
}

/** Makes a process that has yet to begin wait for the last holder of its place. */
export function takePlace(place: string | object, process: Process): void {
  const { byName, byObject } = process.runtime.local(places);
  const last = (): Process | undefined =>
    typeof place === "object" ? byObject.get(place) : byName.get(place)?.process;
  const predecessor = last();
  if (predecessor === undefined) return;
  process.startAfter(predecessor);
  // Once one successor has waited its time and gone on, later ones needn't.
  process.watch({
    onExit() {
      if (process.predecessors.length > 0 || last() !== predecessor) return;
      if (typeof place === "object") byObject.delete(place);
      else byName.delete(place);
    },
  });
}
