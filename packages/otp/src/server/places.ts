/**
 * The one table of who succeeds whom.
 *
 * A _place_ is what a replacement takes over: a name, a Registry key, an entity's key, or an object that stands for a
 * supervisor's child or a singleton's tree. Its _predecessors_ are the processes that died there and have yet to
 * _unwind_, which means that their async code is still running. Whoever takes the place begins only after them.
 */

import { isUnwound, onceUnwound, type Process } from "@beamish/actors/internal";
import { Recent } from "@beamish/actors/util";

export type Place = string | object;

/** Code that never ends would otherwise be remembered for ever. */
const REMEMBERED_MS = 60_000;

/** How long to remember a predecessor for a successor that would wait `timeout`. */
export const memoryFor = (timeout: number): number => Math.max(timeout, REMEMBERED_MS);

class Places {
  readonly predecessors = new Map<Place, Recent<Process>>();
  /** The child that has each name. A name is free as soon as its holder dies, which is before that can leave it. */
  readonly holders = new Map<string, Process>();
  private sweepAt = 0;

  /** Forgets the places whose predecessors are all too old, each time that their number has doubled. */
  sweep(): void {
    if (this.predecessors.size < this.sweepAt) return;
    for (const [place, processes] of this.predecessors) if (processes.isEmpty) this.predecessors.delete(place);
    this.sweepAt = 2 * this.predecessors.size;
  }

  forget(place: Place, process: Process): void {
    const processes = this.predecessors.get(place);
    if (processes?.delete(process) && processes.isEmpty) this.predecessors.delete(place);
  }
}

const newPlaces = (): Places => new Places();

/** Called when the holder of a place has died. Unless it has unwound, it is a predecessor there for `memoryMs`. */
export function leavePlace(place: Place, process: Process, memoryMs: number = REMEMBERED_MS): void {
  if (isUnwound(process)) return;
  const { runtime } = process;
  const places = runtime.local(newPlaces);
  places.sweep();
  const processes = places.predecessors.get(place) ?? new Recent(memoryMs, () => runtime.clock.now());
  places.predecessors.set(place, processes);
  processes.add(process);
  onceUnwound(process, () => places.forget(place, process));
}

export function predecessorsAt(place: Place, { runtime }: Process): Process[] {
  return runtime.local(newPlaces).predecessors.get(place)?.keys() ?? [];
}

/** Makes a process that has yet to begin wait for the predecessors in its place, for `timeout` at most. */
export function takePlace(place: Place, process: Process, timeout?: number): void {
  const predecessors = predecessorsAt(place, process);
  if (predecessors.length === 0) return;
  process.startAfter(predecessors, timeout);
  // Once one successor has waited its time and gone on, later ones needn't.
  process.watch({
    onExit() {
      if (process.predecessors.length > 0) return;
      for (const predecessor of predecessors) process.runtime.local(newPlaces).forget(place, predecessor);
    },
  });
}

/** Takes a child's name as a place, and leaves it when the child exits. */
export function holdName(name: string, process: Process, timeout: number): void {
  const { holders } = process.runtime.local(newPlaces);
  const last = holders.get(name);
  if (last?.alive === false) leavePlace(name, last, memoryFor(timeout));
  takePlace(name, process, timeout);
  holders.set(name, process);
  process.watch({
    onExit() {
      if (holders.get(name) === process) holders.delete(name);
      leavePlace(name, process, memoryFor(timeout));
    },
  });
}
