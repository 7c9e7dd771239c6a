/** What the processes that keep a node and a thread share. Each is a server, so trees and `shutdown` stop it in order. */

import type { Pid } from "@beamish/actors";
import { invalid, isDuration } from "@beamish/actors/util";
import { BaseHandle } from "@beamish/otp/internal";

export const DEFAULT_HEARTBEAT_TIMEOUT = 10_000;
/** Below this, a pause for garbage collection would pass for a failure. */
const SHORTEST_TIMEOUT = 100;
const LONGEST_TIMEOUT = 3_600_000;

export class KeeperHandle extends BaseHandle {
  readonly name: string;

  constructor(keeper: Pid, name: string) {
    super(keeper);
    this.name = name;
  }
}

/** For the time after which a node or an owner is given up. */
export function checkFailureTimeout(what: string, ms: unknown, longest = LONGEST_TIMEOUT): number {
  if (isDuration(ms) && ms >= SHORTEST_TIMEOUT && ms <= longest) return ms;
  throw invalid(what, `a number of milliseconds from ${SHORTEST_TIMEOUT} to ${longest}`, ms);
}
