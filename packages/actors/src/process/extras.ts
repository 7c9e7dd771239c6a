import type { Logger } from "pino";
import type { LocalProcess } from "./local-process.ts";
import type { Peer } from "./peer.ts";

/** What few processes have, kept apart so that the rest stay small. */
export class Extras {
  name: string | undefined = undefined;
  /** The Registry key or other outside name that it was last given. */
  alias: string | undefined = undefined;
  label: string | undefined = undefined;
  parent: Peer | null = null;
  trapping = false;
  abort: AbortController | null = null;
  log: Logger | null = null;
  /** Takes what its body returns. */
  onReturn: ((process: LocalProcess, value: unknown) => void) | null = null;
  /** Whether an awaited wait has already been rejected for its exit. */
  interrupted = false;
}
