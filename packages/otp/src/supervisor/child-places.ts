/** Which place (see server/places.ts) each child has. It is the same after its supervisor has been restarted. */

import type { Process } from "@beamish/actors/internal";

/** The place of each supervisor that is itself a child. */
export const placeOfSupervisor = new WeakMap<Process, object>();
const placesWithin = new WeakMap<object, WeakMap<object, object>>();
/** The supervisor at the top of a tree that last used each spec, and what stood for its own place. */
const lastRoots = new WeakMap<object, { readonly root: WeakRef<Process>; readonly place: object }>();

/** The spec alone won't do for a place, since supervisors that run side by side may share one. */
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
