import { isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { RemotePeer } from "@beamish/actors/seams";
import type { Party } from "../protocol.ts";
import { clip } from "./text.ts";

const MOST_KEPT = 20_000;

/** Finds a process by its id, without a search of them all. It knows those that the page has lately been told of. */
export class Directory {
  private recent = new Map<number, WeakRef<Process>>();
  private older = new Map<number, WeakRef<Process>>();

  partyOf(peer: Peer): Party {
    if (peer instanceof RemotePeer) {
      const { node, id } = peer.identity;
      return typeof id === "number" ? { id, pid: clip(String(peer)), node } : { pid: "", name: clip(id), node };
    }
    if (!isLocal(peer)) return { pid: clip(String(peer)) };
    const title = peer.title();
    if (peer.alive) this.remember(peer);
    return { id: peer.alive ? peer.id : undefined, pid: String(peer), name: title && clip(title) };
  }

  private remember(process: Process): void {
    if (this.recent.has(process.id)) return;
    if (this.recent.size >= MOST_KEPT) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(process.id, new WeakRef(process));
  }

  find(id: number): Process | undefined {
    const process = (this.recent.get(id) ?? this.older.get(id))?.deref();
    return process?.alive ? process : undefined;
  }
}
