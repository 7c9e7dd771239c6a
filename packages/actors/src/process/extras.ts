import type { Logger } from "pino";
import type { AsyncCallback } from "./async-callback.ts";
import type { LocalProcess } from "./local-process.ts";
import type { Peer } from "./peer.ts";
import type { Unwinding } from "./unwinding.ts";
import type { Wait } from "./wait.ts";

/** What few processes have, kept apart so that the rest stay small. */
export class Extras {
  name: string | undefined = undefined;
  /** The Registry key or other outside name that it was last given. */
  alias: string | undefined = undefined;
  label: string | undefined = undefined;
  parent: Peer | null = null;
  lender: LocalProcess | null = null;
  trapping = false;
  abort: AbortController | null = null;
  log: Logger | null = null;
  /** Takes what its body returns. */
  onReturn: ((process: LocalProcess, value: unknown) => void) | null = null;
  /** The latest async callback of its behaviour. */
  callback: AsyncCallback | null = null;
  unwinding: Unwinding | null = null;
  /** Those whose async code must end before it begins. Null once there are none. */
  predecessors: LocalProcess[] | null = null;
  /** Ends the wait for those, when another takes its place. */
  callOffWait: (() => void) | null = null;
  /** The calls that its code has in flight, while `debug` is on. */
  calls: Set<Wait> | null = null;
}
