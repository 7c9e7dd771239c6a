import type { Trace, TraceParty } from "@beamish/actors";
import { isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { discreetTrace } from "@beamish/actors/seams";
import { realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";
import type { Party, Recorded } from "../protocol.ts";
import { serverOf } from "./servers.ts";
import { clip } from "./text.ts";

export const LONGEST_TRACE_MS = 30_000;
const MOST_STEPS = 500;
const CHECK_MS = 25;

/** One trace of one process. It slows the thread, so it ends when its time is up or it is full, page or no page. */
export class Recorder {
  readonly showsStates: boolean;
  private readonly process: Party;
  private readonly trace: Trace;
  private readonly timer: NodeJS.Timeout;
  private endsAt: number;

  constructor(process: Process, party: Party, ms: number, showStates: boolean) {
    // One that has exited no longer tells whether it had secrets.
    const mayBeSecret = (peer: Peer | null): boolean =>
      isLocal(peer) && (peer.exited || serverOf(peer)?.instance.code.hasSecrets === true);
    const reveals = (peer: Peer | null): boolean => showStates && !mayBeSecret(peer);
    this.showsStates = showStates;
    this.process = party;
    this.trace = discreetTrace(process, MOST_STEPS, reveals);
    this.endsAt = realNow() + ms;
    this.timer = realSetTimeout(() => {
      if (realNow() >= this.endsAt || this.trace.dropped > 0 || process.exited) this.stop();
      else this.timer.refresh();
    }, CHECK_MS).unref();
  }

  stop(): void {
    realClearTimeout(this.timer);
    this.trace.stop();
    this.endsAt = 0;
  }

  read(): Recorded {
    const partyOf = ({ pid, name }: TraceParty): Party => ({ pid: clip(pid), name: name && clip(name) });
    return {
      process: this.process,
      msLeft: this.endsAt === 0 ? 0 : Math.max(this.endsAt - realNow(), 1),
      isFull: this.trace.dropped > 0,
      steps: this.trace
        .entries()
        .map((entry) => ({ ...entry, from: partyOf(entry.from), to: partyOf(entry.to), text: clip(entry.text) })),
    };
  }
}
