import { BeamishError, type Op, type Pid, type TimeoutOptions } from "@beamish/actors";
import {
  attempt,
  Cast,
  call,
  cast,
  castAny,
  checkAddress,
  failed,
  lookup,
  NameSlot,
  Peer,
  Process,
  RemotePeer,
  resolve,
  SYSTEM,
  timeoutOf,
} from "@beamish/actors/internal";
import type { Handle } from "../types/server.ts";
import { Stop } from "./stop.ts";

export const CALL_TIMEOUT = 5000;

/** What the handles of all behaviours share. */
export class BaseHandle implements Handle<Pid<unknown> | undefined> {
  readonly address: unknown;

  constructor(address: unknown) {
    this.address = checkAddress("at", address);
  }

  get pid(): Pid<unknown> | undefined {
    const { address } = this;
    if (address instanceof Peer) return address;
    return typeof address === "string" || address instanceof NameSlot ? lookup(address) : undefined;
  }

  stop(reason: unknown = "normal", options?: TimeoutOptions): Op<void> {
    return attempt(() => {
      const target = resolve("stop", this.address);
      const stop = new Stop(target, reason, timeoutOf("stop", options, Infinity));
      try {
        this.askToStop(target, reason);
      } catch (error) {
        stop.reject(error);
      }
      return stop;
    });
  }

  protected askToStop(target: Peer, reason: unknown): void {
    if (target instanceof Process && target.behaviour === null) target.exitSignal(target, reason);
    // Not as a cast, which would swallow the error for a reason that can't travel.
    else if (target instanceof RemotePeer) target.post(new Cast("stop", reason, SYSTEM));
    else castAny(target, "stop", reason, SYSTEM);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    try {
      await this.stop();
    } catch (error) {
      if (!(error instanceof BeamishError && error.code === "noproc")) throw error;
    }
  }
}

export class CallHandle extends BaseHandle {
  call(request: string, payload?: unknown, options?: TimeoutOptions): Op<unknown> {
    if (options === undefined) return call(this.address, request, payload, CALL_TIMEOUT);
    return this.callWith(request, payload, options);
  }

  private callWith(request: string, payload: unknown, options: TimeoutOptions): Op<unknown> {
    try {
      return call(this.address, request, payload, timeoutOf("call", options, CALL_TIMEOUT));
    } catch (error) {
      return failed(error);
    }
  }

  cast(request: string, payload?: unknown): void {
    cast(this.address, request, payload);
  }
}
