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
}

const places = (): Places => ({ byName: new Map(), byObject: new WeakMap() });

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
