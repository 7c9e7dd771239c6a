import type { Peer } from "../process/peer.ts";
import { PeerWait } from "./peer-wait.ts";

/** Waits for a process to exit, and gives the reason. */
export class ExitWait extends PeerWait<unknown> {
  constructor(peer: Peer) {
    super(peer, "exit");
    this.begin();
  }

  onExit(_peer: Peer, reason: unknown): void {
    this.resolve(reason);
  }
}
