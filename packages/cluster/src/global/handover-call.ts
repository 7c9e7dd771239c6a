import { deadLetter, type Peer, plainCall } from "@beamish/actors/internal";
import { NoProcess, RelayedCall } from "@beamish/actors/seams";
import { hasCode } from "@beamish/actors/util";
import { type CallLine, type Lined, lineFor } from "./call-line.ts";

/** How a call fails when its owner is on its way out. */
const LEAVING = ["noproc", "exited", "noconnection"] as const;

/**
 * A call to a global name. It goes to the owner, and if it is known never to have been handled there, it goes to the
 * next. So it is handled at most once, and a handover is only a delay.
 */
export class HandoverCall<T> extends RelayedCall<T> implements Lined {
  refuser: Peer | null = null;
  private readonly line: CallLine;

  constructor(name: string, shown: string, request: string, payload: unknown, timeout: number) {
    super(new NoProcess(shown), request, payload, timeout);
    this.line = lineFor(name);
    this.line.add(this);
  }

  get isSent(): boolean {
    return this.attempt !== null;
  }

  sendTo(owner: Peer): void {
    const { request, payload, target: nobody } = this;
    const attempt = this.begin(() => plainCall<T>(owner, request, payload, Infinity));
    this.target = owner;
    attempt.onSettled(() => {
      this.attempt = null;
      if (attempt.wasNeverHandled && LEAVING.some((code) => hasCode(attempt.result, code))) {
        this.refuser = owner;
        this.target = nobody;
      } else this.settleAs(attempt);
      this.line.noteAnswer(this, owner);
    });
  }

  failUnowned(): void {
    deadLetter(this.target, this, "noproc");
  }

  override expire(): void {
    if (this.attempt !== null) super.expire();
    else this.failWith("noproc", `failed: no process took the name over within ${this.timeout} ms`);
  }

  protected override release(): void {
    // First, so that the end of its attempt doesn't have it sent again.
    this.line.remove(this);
    super.release();
  }
}
