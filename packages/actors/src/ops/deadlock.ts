import { BeamishError } from "../base/errors.ts";
import type { Peer } from "../process/peer.ts";
import { isLocal, Process } from "../process/process.ts";
import type { Wait } from "../process/wait.ts";

/** The search for a suspected cycle recurses. */
const LONGEST_CYCLE = 1000;

/** The processes that would wait for each other if `process` began this wait, starting and ending with it. */
export function findCycle(process: Process, wait: Wait): Peer[] | null {
  // Only a call can be refused, so the path may run into a cycle that another kind of wait has closed.
  let hopsLeft = process.runtime.processes.size;
  let peer = wait.blocker();
  while (peer !== null && peer !== process && hopsLeft-- > 0) peer = blockerOf(peer);
  if (peer !== process) return null;

  const cycle: Peer[] = [process];
  for (peer = wait.blocker(); peer !== process; peer = blockerOf(peer as Peer)) cycle.push(peer as Peer);
  return [...cycle, process];
}

function blockerOf(peer: Peer): Peer | null {
  return peer instanceof Process && peer.waiting !== null && peer.alive ? peer.waiting.blocker() : null;
}

export function ownEndError(subject: string, waiter: Peer): BeamishError {
  return new BeamishError("deadlock", `${subject} would deadlock: ${waiter.describe()} would wait for its own end`);
}

/**
 * A cycle of calls that `start` is in or leads to, by what `debug` has seen. This only explains a timeout: a process may
 * have made a call that it isn't waiting for.
 */
export function suspectedCycle(start: Peer): Peer[] | null {
  const path = new Set<Peer>();
  const cleared = new Set<Peer>();
  const search = (peer: Peer): Peer[] | null => {
    if (path.has(peer)) return [...[...path].slice([...path].indexOf(peer)), peer];
    if (cleared.has(peer) || !isLocal(peer) || !peer.alive || path.size > LONGEST_CYCLE) return null;
    path.add(peer);
    for (const wait of [peer.waiting, ...(peer.extras?.calls ?? [])]) {
      const next = wait?.blocker() ?? null;
      const cycle = next === null ? null : search(next);
      if (cycle !== null) return cycle;
    }
    path.delete(peer);
    cleared.add(peer);
    return null;
  };
  return search(start);
}

export function describeCycle(cycle: readonly Peer[]): string {
  return cycle.map((peer) => peer.describe()).join(" → ");
}
