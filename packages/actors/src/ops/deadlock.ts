import type { Wait } from "../process/local-process.ts";
import type { Peer } from "../process/peer.ts";
import { Process } from "../process/process.ts";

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
