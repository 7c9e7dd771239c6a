/** Waits for another node. Each tells its connection when it ends, so that a timeout leaves nothing on either side. */

import { BeamishError, type WaitingOn } from "@beamish/actors";
import { Operation, type Peer, runningProcess } from "@beamish/actors/internal";
import { Call } from "@beamish/actors/seams";
import { hasCode } from "@beamish/actors/util";
import type { Requester, Requests } from "../connection/requests.ts";
import type { Outcome } from "../wire/signals.ts";

export class RemoteCall<T> extends Call<T> implements Requester {
  private requests: Requests | null = null;
  private id = 0;

  /** Gives its id on that connection. */
  enter(requests: Requests): number {
    this.requests = requests;
    this.id = requests.open(this);
    return this.id;
  }

  conclude(outcome: Outcome, value: unknown): void {
    if (outcome === "value") this.resolve(value as T);
    else if (outcome === "error") this.reject(value);
    else if (outcome === "noproc") this.bounce(outcome, value);
    else this.failFor(outcome, value);
  }

  protected override release(): void {
    super.release();
    if (this.withdrawn) this.requests?.withdraw(this.id);
    this.requests?.release(this.id);
    this.requests = null;
  }
}

/** An offer or a start. */
export class RemoteRequest<T> extends Operation<T> implements Requester {
  private readonly requester = runningProcess();
  private readonly subject: string;
  private readonly waitsOn: WaitingOn;
  private readonly convert: (value: unknown) => T;
  private cancellation: { readonly reason: unknown } | null = null;
  private requests: Requests | null = null;
  private id = 0;

  constructor(subject: string, waitsOn: WaitingOn, convert: (value: unknown) => T) {
    super();
    this.subject = subject;
    this.waitsOn = waitsOn;
    this.convert = convert;
  }

  /** `send` gets the request's id. Without a connection it fails at once. */
  begin(requests: Requests | undefined, send: (id: number) => void): this {
    if (requests === undefined) {
      this.conclude("noconnection", undefined);
      return this;
    }
    this.requests = requests;
    this.id = requests.open(this);
    try {
      send(this.id);
    } catch (error) {
      this.reject(error);
    }
    return this;
  }

  conclude(outcome: Outcome, value: unknown): void {
    if (outcome === "value") this.resolve(this.convert(value));
    else if (this.cancellation !== null && hasCode(value, "cancelled")) super.cancel(this.cancellation.reason);
    else if (outcome === "error") this.reject(value);
    else this.fail(new BeamishError("noconnection", `${this.subject} failed: there is no connection to its node`));
  }

  /** It ends only with the other node's answer, so that `cancelled` is sure to mean that nothing happened there. */
  override cancel(reason: unknown): void {
    this.observed = true;
    this.cancellation ??= { reason };
    this.requests?.withdraw(this.id);
  }

  protected override describe(): string {
    return this.subject;
  }

  protected override maker(): Peer | null {
    return this.requester;
  }

  protected override release(): void {
    this.requests?.release(this.id);
    this.requests = null;
  }

  override waitingOn(): WaitingOn {
    return this.waitsOn;
  }
}
