import type { Op, Pid, WaitOptions } from "@beamish/actors";
import { attemptWait, call, cast, pidAt, requestStop, resolve } from "@beamish/actors/internal";
import { checkAddress, hasCode, isPlainTimeout } from "@beamish/actors/util";
import type { Handle } from "../types/handle.ts";
import { Stop } from "./stop.ts";

export const CALL_TIMEOUT = 5000;

/** What the handles of all behaviours share. */
export class BaseHandle implements Handle<Pid<unknown> | undefined> {
  readonly address: unknown;

  constructor(address: unknown) {
    this.address = checkAddress("at", address);
  }

  get pid(): Pid<unknown> | undefined {
    return pidAt(this.address);
  }

  stop(reason: unknown = "normal", options?: WaitOptions): Op<void> {
    return attemptWait("stop", options, Infinity, (timeout) => {
      const target = resolve("stop", this.address);
      const stop = new Stop(target, reason, timeout);
      try {
        requestStop(target, reason);
      } catch (error) {
        stop.reject(error);
      }
      return stop;
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    try {
      await this.stop();
    } catch (error) {
      if (!hasCode(error, "noproc")) throw error;
    }
  }
}

export class CallHandle extends BaseHandle {
  call(request: string, payload?: unknown, options?: WaitOptions): Op<unknown> {
    if (options === undefined) return call(this.address, request, payload, CALL_TIMEOUT);
    if (isPlainTimeout(options)) return call(this.address, request, payload, options.timeout);
    return this.callWith(request, payload, options);
  }

  private callWith(request: string, payload: unknown, options: WaitOptions): Op<unknown> {
    return attemptWait("call", options, CALL_TIMEOUT, (timeout) => call(this.address, request, payload, timeout));
  }

  cast(request: string, payload?: unknown): void {
    cast(this.address, request, payload);
  }
}
