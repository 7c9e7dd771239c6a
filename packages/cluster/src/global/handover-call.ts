import type { BeamishError } from "@beamish/actors";
import { currentRuntime, deadLetter, type Peer, plainCall } from "@beamish/actors/internal";
import { Call, NoProcess } from "@beamish/actors/seams";
import { hasCode } from "@beamish/actors/util";
import { type GlobalNames, HANDOVER_GRACE_MS } from "../node/global-names.ts";

/**
 * A call to a global name. It goes to the owner, and if it is known never to have been handled there, it goes to the
 * next. So it is handled at most once, and a handover is only a delay.
 */
export class HandoverCall<T> extends Call<T> {
  private readonly names: GlobalNames;
  private readonly name: string;
  private attempt: Call<T> | null = null;
  /** The owner that has turned it away, which the roster may go on showing for a moment. */
  private refuser: Peer | null = null;
  private stopWaiting: (() => void) | null = null;

  constructor(names: GlobalNames, name: string, shown: string, request: string, payload: unknown, timeout: number) {
    super(new NoProcess(shown), request, payload, timeout);
    this.names = names;
    this.name = name;
    this.route();
  }

  private readonly route = (): void => {
    if (!this.pending || this.attempt !== null) return;
    const owner = this.names.ownerOf(this.name);
    if (owner !== undefined && owner !== this.refuser) this.send(owner);
    else if (!this.names.isChangingHands(this.name)) deadLetter(this.target, this, "noproc");
    else this.stopWaiting ??= this.waitForChange();
  };

  private waitForChange(): () => void {
    const { timers } = currentRuntime();
    const stopListening = this.names.onChange(this.name, this.route);
    // No news comes when the grace after an owner's leaving runs out.
    const lookAgain = (): void => {
      alarm = timers.after(HANDOVER_GRACE_MS / 4, lookAgain);
      this.route();
    };
    let alarm = timers.after(HANDOVER_GRACE_MS / 4, lookAgain);
    return () => {
      stopListening();
      timers.cancel(alarm);
    };
  }

  private send(owner: Peer): void {
    const { request, payload, context, target: nobody } = this;
    this.stopWaiting?.();
    this.stopWaiting = null;
    const make = (): Call<T> => plainCall(owner, request, payload, Infinity);
    const attempt = context === null ? make() : context.run(make);
    attempt.caller = this.caller;
    this.attempt = attempt;
    this.target = owner;
    attempt.onSettled(() => {
      this.attempt = null;
      const isGone = LEAVING.some((code) => hasCode(attempt.result, code));
      if (!attempt.wasNeverHandled || !isGone) return this.settleAs(attempt);
      this.refuser = owner;
      this.target = nobody;
      this.route();
    });
  }

  override expire(): void {
    if (this.attempt !== null) super.expire();
    else this.failWith("noproc", `failed: no process took the name over within ${this.timeout} ms`);
  }

  override blocker(): Peer | null {
    return this.attempt?.blocker() ?? null;
  }

  protected override release(): void {
    super.release();
    this.stopWaiting?.();
    // With the same error, so that the owner treats a timeout and a cancellation as it would any call's.
    this.attempt?.fail(this.result as BeamishError);
  }
}

/** How a call fails when its owner is on its way out. */
const LEAVING = ["noproc", "exited", "noconnection"] as const;
