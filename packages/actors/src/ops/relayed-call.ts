import type { BeamishError } from "../base/errors.ts";
import type { Peer } from "../process/peer.ts";
import type { WaitingOn } from "../types/process.ts";
import { Call } from "./call.ts";

/**
 * A call to something whose process may change, such as a global name or an entity. It is only the caller's wait, with
 * the timeout. What a process gets is an _attempt_: another call, of which there is one at a time.
 */
export class RelayedCall<T = unknown> extends Call<T> {
  attempt: Call<T> | null = null;

  /** The title of the process that is to handle it, for when its attempt goes to one that only passes it on. */
  get addressee(): string | undefined {
    return undefined;
  }

  /** Makes an attempt on behalf of the caller. */
  begin<Attempt extends Call<T>>(make: () => Attempt): Attempt {
    const attempt = this.context === null ? make() : this.context.run(make);
    attempt.caller = this.caller;
    this.attempt = attempt;
    return attempt;
  }

  override blocker(): Peer | null {
    return this.attempt?.blocker() ?? null;
  }

  override waitingOn(): WaitingOn {
    return { kind: "call", to: (this.attempt ?? this).target, request: this.request };
  }

  protected override release(): void {
    super.release();
    // With the same error, so that the attempt's handler treats a timeout and a cancellation as it would any call's.
    this.attempt?.fail(this.result as BeamishError);
  }
}
