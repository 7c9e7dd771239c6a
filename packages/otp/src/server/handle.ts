import type { Op, Pid, TimeoutOptions } from "@beamish/actors";
import { attempt, call, cast, pidAt, requestStop, resolve } from "@beamish/actors/internal";
import { checkAddress, hasCode, timeoutOf } from "@beamish/actors/util";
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
    return pidAt(this.address);
  }

  stop(reason: unknown = "normal", options?: TimeoutOptions): Op<void> {
    return attempt(() => {
      const target = resolve("stop", this.address);
      const stop = new Stop(target, reason, timeoutOf("stop", options, Infinity));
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
  call(request: string, payload?: unknown, options?: TimeoutOptions): Op<unknown> {
    if (options === undefined) return call(this.address, request, payload, CALL_TIMEOUT);
    return this.callWith(request, payload, options);
  }

  private callWith(request: string, payload: unknown, options: TimeoutOptions): Op<unknown> {
    return attempt(() => call(this.address, request, payload, timeoutOf("call", options, CALL_TIMEOUT)));
  }

  cast(request: string, payload?: unknown): void {
    cast(this.address, request, payload);
  }
}
