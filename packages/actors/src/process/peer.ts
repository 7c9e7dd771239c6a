import { BeamishError } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import { Printable } from "../base/printable.ts";
import { reportFault } from "../report/guard.ts";
import type { Pid } from "../types/address.ts";

/** Hears once that a process has exited. It runs inside the kernel, so it must not run users' code. */
export interface ExitHook {
  onExit(peer: Peer, reason: unknown): void;
}

/** The one way in which exit hooks are run. One that throws is logged, and keeps no other from running. */
export function runExitHook(hook: ExitHook, peer: Peer, reason: unknown): void {
  try {
    hook.onExit(peer, reason);
  } catch (error) {
    reportFault(error);
  }
}

/**
 * What every pid is inside. This is the seam for other nodes: a local process is one kind of peer, and anything else
 * with these methods can be sent to, called, linked and monitored in the same way.
 */
export abstract class Peer extends Printable implements Pid<unknown> {
  declare readonly "~accepts": (message: unknown) => void;

  /** False once the process is known to be gone. */
  abstract get alive(): boolean;

  /** Takes a message, a call or a cast. Returns false if a full mailbox refused it, which the sender must report. */
  abstract deliver(message: unknown): boolean;
  /** Takes a signal that travels as a message. No bound applies. */
  abstract post(signal: unknown): void;

  /** Takes an exit signal that `from` sent on purpose. */
  abstract exitSignal(from: Peer, reason: unknown): void;
  /** Records this end of a link. If the process is gone, `from.linkBroke` gets `"noproc"`. */
  abstract addLink(from: Peer): void;
  abstract removeLink(from: Peer): void;
  /** Takes the exit signal of a linked process, unless the link was removed in the meantime. */
  abstract linkBroke(from: Peer, reason: unknown): void;

  /** Runs the hook when the process exits, or at once if it has. */
  abstract watch(hook: ExitHook): void;
  abstract unwatch(hook: ExitHook): void;

  /** The pid, with whatever else helps a person to recognise the process. */
  describe(): string {
    return this.toString();
  }
}

export function exitedError(subject: string, reason: unknown): BeamishError {
  return new BeamishError("exited", `${subject} exited with ${preview(reason)}`, { cause: reason });
}
