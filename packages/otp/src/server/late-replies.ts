import type { Call, Process } from "@beamish/actors/internal";

/** With no limit to the drain, calls that the server has dropped would pile up for ever. */
const LONGEST_MEMORY_MS = 60_000;

/**
 * Deferred replies that are still owed to callers who have given up. The work behind one goes on, and the slowest work
 * is the likeliest to be here, so a drain waits for these too. A server may also drop such a call without a word, which
 * is why each is forgotten after a while.
 */
export class LateReplies {
  onGiven: ((call: Call) => void) | null = null;
  /** When each caller gave up, oldest first. */
  private readonly since = new Map<Call, number>();
  private readonly process: Process;
  private readonly rememberedMs: number;

  constructor(process: Process, drainMs: number) {
    this.process = process;
    this.rememberedMs = Math.min(drainMs, LONGEST_MEMORY_MS);
  }

  /** Begins to follow a call that has been deferred. Returns what to run when its reply is given. */
  follow(call: Call): () => void {
    call.onRelease(() => {
      if (!call.failed || this.since.has(call)) return;
      this.forgetOld();
      this.since.set(call, this.process.runtime.clock.now());
    });
    return () => this.since.delete(call) && this.onGiven?.(call);
  }

  has(call: Call): boolean {
    return this.since.has(call);
  }

  recent(): Call[] {
    this.forgetOld();
    return [...this.since.keys()];
  }

  private forgetOld(): void {
    const now = this.process.runtime.clock.now();
    for (const [call, since] of this.since) {
      if (now - since < this.rememberedMs) return;
      this.since.delete(call);
    }
  }
}
