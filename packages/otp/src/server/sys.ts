import type { Address, Op, Pid, WaitOptions } from "@beamish/actors";
import { attempt, attemptWait, systemCall } from "@beamish/actors/internal";
import { checkFunction } from "@beamish/actors/util";
import type { Handle } from "../types/handle.ts";
import { BaseHandle, CALL_TIMEOUT } from "./handle.ts";

/** What `sys` can look into: a handle, a pid or a name. */
type Target = Address | Handle<Pid | undefined>;

/** The type of `sys`. Each request waits behind the messages that were sent before it, for up to 5 s by default. */
interface Sys {
  /** A server's state itself, a machine's `{ state, data }`, or a supervisor's children. */
  getState<S = unknown>(target: Target, options?: WaitOptions): Op<S>;
  /** Gives a server or machine the state that `replace` returns. If that throws, nothing changes. */
  replaceState<S>(target: Target, replace: (state: S) => S, options?: WaitOptions): Op<S>;
  /** Until `resume`, it takes only these requests and a stop. Its mail waits. */
  suspend(target: Target, options?: WaitOptions): Op<void>;
  /** Ends a `suspend`, so that it goes on with the mail that has waited. */
  resume(target: Target, options?: WaitOptions): Op<void>;
}

/** Reads or changes the state of a running server or machine, or pauses it. It is for debugging and tests. */
export const sys: Sys = {
  getState: (target, options) => ask(target, "getState", undefined, options),
  replaceState: (target, replace, options) =>
    attempt(() => ask(target, "replaceState", checkFunction("sys.replaceState: replace", replace), options)),
  suspend: (target, options) => ask(target, "suspend", undefined, options),
  resume: (target, options) => ask(target, "resume", undefined, options),
};

function ask<T>(target: Target, request: string, payload: unknown, options: WaitOptions | undefined): Op<T> {
  const address = target instanceof BaseHandle ? target.address : target;
  return attemptWait(`sys.${request}`, options, CALL_TIMEOUT, (timeout) =>
    systemCall<T>(address, request, payload, timeout),
  );
}
