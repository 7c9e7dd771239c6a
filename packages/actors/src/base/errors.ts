import type { Pid } from "../types/address.ts";

/** The stable codes of {@link BeamishError}. */
export type ErrorCode =
  | "invalid_argument"
  | "bad_wait"
  | "duplicate_runtime"
  | "unsupported"
  | "system_limit"
  | "noproc"
  | "name_taken"
  | "overloaded"
  | "timeout"
  | "exited"
  | "deadlock"
  | "unknown_request"
  | "invalid_payload"
  | "noconnection"
  | "unsendable"
  | "not_exposed"
  | "start_failed"
  | "already_started"
  | "already_present"
  | "not_found"
  | "running"
  | "max_children"
  | "cancelled"
  | "upgrade_failed"
  | "reload_failed"
  | "unavailable"
  | "unstorable"
  | "unreadable"
  | "truncated"
  | "stuck"
  | "scenario_failed"
  | "expectation_failed"
  | "real_io";

/** Every error that Beamish raises. Branch on `code`; the message is for people. */
export class BeamishError extends Error {
  /** What went wrong, such as `"timeout"` or `"noproc"` (no such process). Unlike the message, it is stable. */
  readonly code: ErrorCode;
  /** With `already_started`, the process that is there already. */
  declare readonly pid?: Pid;
  /** With `invalid_payload`, what the schema found wrong. A path is the keys that lead to the value. */
  declare readonly issues?: readonly {
    /**
     * What is wrong, in the schema's words.
     */
    readonly message: string;
    /**
     * The keys and indexes that lead to the bad value. It is empty for the payload as a whole.
     */
    readonly path: readonly (string | number)[];
  }[];

  /** Makes one, as a test's fake might. Give what led to it as `options.cause`. */
  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

Object.defineProperty(BeamishError.prototype, "name", { value: "BeamishError", writable: true, configurable: true });

/** Whether any value, however odd, is one of our errors with this code. */
export function hasCode(value: unknown, code: ErrorCode): value is BeamishError {
  try {
    return value instanceof BeamishError && value.code === code;
  } catch {
    return false;
  }
}

export function alreadyStarted(message: string, pid: Pid): BeamishError {
  return Object.assign(new BeamishError("already_started", message), { pid });
}

/** Capturing a stack is most of what an error costs. */
export function withoutStack(make: () => Error): Error {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, "stackTraceLimit", 0);
  const error = make();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return error;
}
