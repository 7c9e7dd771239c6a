import type { ExitHook, Peer } from "../process/peer.ts";
import type { WaitingOn } from "../types/process.ts";
import { Operation } from "./operation.ts";
import type { Resolver } from "./thenable.ts";

/** Waits for a process to exit, and gives the reason. */
export class ExitWait extends Operation<unknown> implements ExitHook {
  private readonly target: Peer;
  /** Set while nobody waits, so that a long-lived target doesn't collect the waits of dead processes. */
  private detached = false;

  constructor(target: Peer) {
    super();
    this.target = target;
    target.watch(this);
  }

  onExit(_target: Peer, reason: unknown): void {
    this.resolve(reason);
  }

  protected override abandoned(): void {
    this.detached = true;
    this.target.unwatch(this);
  }

  protected override beforeSuspending(): void {
    this.reattach();
  }

  override onSettled(listener: () => void): void {
    this.reattach();
    super.onSettled(listener);
  }

  override pipeTo(resolve: Resolver<unknown>): void {
    this.reattach();
    super.pipeTo(resolve);
  }

  private reattach(): void {
    if (!this.detached) return;
    this.detached = false;
    this.target.watch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: "exit", to: this.target };
  }
}
