import type { Call, Process } from "@beamish/actors/internal";
import { Recent } from "@beamish/actors/util";

/** With no limit to the drain, calls that the server has dropped would pile up for ever. */
const LONGEST_MEMORY_MS = 60_000;

/**
 * Deferred replies that are still owed to callers who have given up. The work behind one goes on, and the slowest work
 * is the likeliest to be here, so a drain waits for these too. A server may also drop such a call without a word, which
 * is why each is forgotten after a while.
 */
export class LateReplies {
  onGiven: ((call: Call) => void) | null = null;
  private readonly givenUp: Recent<Call>;

  constructor({ runtime: { clock } }: Process, drainMs: number) {
    this.givenUp = new Recent(Math.min(drainMs, LONGEST_MEMORY_MS), () => clock.now());
  }

  /** Begins to follow a call that has been deferred. Returns what to run when its reply is given. */
  follow(call: Call): () => void {
    call.onRelease(() => {
      if (call.failed && !this.has(call)) this.givenUp.add(call);
    });
    return () => this.givenUp.delete(call) && this.onGiven?.(call);
  }

  has(call: Call): boolean {
    return this.givenUp.holds(call);
  }

  recent(): Call[] {
    return this.givenUp.keys();
  }
}
