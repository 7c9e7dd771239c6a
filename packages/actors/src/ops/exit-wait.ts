import type { ExitHook, Peer } from "../process/peer.ts";
import type { WaitingOn } from "../types/process.ts";
import { Operation } from "./operation.ts";

/** Waits for a process to exit, and gives the reason. */
export class ExitWait extends Operation<unknown> implements ExitHook {
  private readonly target: Peer;

  constructor(target: Peer) {
    super();
    this.target = target;
    target.watch(this);
  }

  onExit(_target: Peer, reason: unknown): void {
    this.resolve(reason);
  }

  override waitingOn(): WaitingOn {
    return { kind: "exit", to: this.target };
  }
}
