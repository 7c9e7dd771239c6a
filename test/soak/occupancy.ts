import type { Pid } from "beamish";
import type { Round } from "./round.ts";

/** Beamish waits this long for a dead process's code. On a stalled machine an overlap after that is no fault. */
const LONGEST_WAIT = 1000;

/** Places in which only one process's code may run at a time, whether or not that process is still alive. */
export class Occupancy<Place> {
  private readonly round: Round;
  private readonly kind: string;
  private readonly occupants = new Map<Place, { readonly pid: Pid; readonly since: number }>();

  constructor(round: Round, kind: string) {
    this.round = round;
    this.kind = kind;
  }

  /** Returns the way to leave. */
  enter(place: Place, pid: Pid): () => void {
    const occupant = { pid, since: performance.now() };
    const last = this.occupants.get(place);
    if (last !== undefined && occupant.since - last.since < LONGEST_WAIT)
      this.round.faults.push(`${pid} overlaps with ${last.pid} in ${this.kind} ${place}`);
    this.occupants.set(place, occupant);
    return () => {
      if (this.occupants.get(place) === occupant) this.occupants.delete(place);
    };
  }
}
