import type { Steps } from "@beamish/actors";
import { afterUnwinding, Operation, type Process } from "@beamish/actors/internal";
import { observe } from "@beamish/actors/seams";
import { realClearTimeout, realSetTimeout } from "@beamish/actors/util";
import { type Child, orphansOf } from "@beamish/otp/internal";
import type { Lease } from "./lease.ts";

/** The shares of a lease that may pass unrenewed before the owner is asked to stop, and before it is killed. */
export const ASK_AT = 0.6;
const KILL_AT = 0.8;

/** One period as a global name's owner. It renews the lease, and sees to it that the owner never outlasts that. */
export class Leadership {
  readonly child: Child;
  /** Whether the owner has been told to go because of the lease. */
  lapsed = false;
  private readonly lease: Lease;
  private readonly onLapse: () => void;
  private readonly over = new AbortController();
  private readonly stopObserving: () => void;
  private root: Process | null = null;
  private timer: NodeJS.Timeout | undefined;
  private killed = false;
  /** The owner and all that it supervised, as of when it was told to go. */
  private readonly members = new Set<Process>();

  constructor(lease: Lease, child: Child, onLapse: () => void) {
    this.lease = lease;
    this.child = child;
    this.onLapse = onLapse;
    // A timer isn't enough: after the OS process has been held up, the owner may get a turn before any timer does.
    this.stopObserving = observe({ turnBegan: () => this.enforce() });
    void lease.keep(this.over.signal).then((lost) => lost && this.kill());
    this.watchClock();
  }

  start(): ReturnType<Child["start"]> {
    const launch = this.child.start();
    this.root = this.child.process;
    return launch;
  }

  /** Kills the owner and all that it supervises, which would otherwise take its time to stop. */
  kill(): void {
    if (this.killed) return;
    this.killed = true;
    this.lapse();
    for (const process of this.noteMembers()) process.endQuietly("killed");
  }

  /** Returns once the owner is gone, and so is the async code that it left running, which the next owner would race. */
  *stopOwner(candidate: Process): Steps {
    const members = this.noteMembers();
    yield* this.child.stop();
    const unwound = new Operation<void>();
    const dead = members.filter(({ alive }) => !alive);
    afterUnwinding(candidate, dead, () => unwound.resolve());
    yield* unwound;
  }

  private noteMembers(): Process[] {
    if (this.root !== null) for (const process of treeOf(this.root)) this.members.add(process);
    return [...this.members];
  }

  /** The owner must be gone. */
  end(): void {
    this.over.abort();
    this.stopObserving();
    realClearTimeout(this.timer);
  }

  private enforce(): void {
    const { spent } = this.lease;
    if (spent >= KILL_AT) this.kill();
    else if (spent >= ASK_AT) this.lapse();
  }

  private watchClock(): void {
    const { spent, duration } = this.lease;
    const next = (spent < ASK_AT ? ASK_AT : KILL_AT) - spent;
    this.timer = realSetTimeout(
      () => {
        this.enforce();
        if (!this.killed) this.watchClock();
      },
      Math.max(1, next * duration),
    );
  }

  private lapse(): void {
    if (this.lapsed) return;
    this.lapsed = true;
    this.child.askToStop();
    this.onLapse();
  }
}

function treeOf(root: Process): Set<Process> {
  const tree = new Set([root]);
  const addOrphans = (process: Process): void => {
    for (const orphan of orphansOf.get(process) ?? []) {
      tree.add(orphan);
      addOrphans(orphan);
    }
  };
  addOrphans(root);
  // Oldest first, so a parent comes before its children.
  for (const process of root.runtime.allProcesses()) {
    if (tree.has(process.parent as Process)) tree.add(process);
  }
  return tree;
}
