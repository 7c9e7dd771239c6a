import type { Steps } from "@beamish/actors";
import { afterUnwinding, currentRuntime, Operation, onceUnwound, type Process } from "@beamish/actors/internal";
import { type Child, leavePlace, orphansOf, predecessorsAt } from "@beamish/otp/internal";
import { briefly } from "../node/pause.ts";
import { ASK_AT, KILL_AT, type Lease } from "./lease.ts";
import { type Guarded, watchdog } from "./watchdog.ts";

/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One period as a global name's owner. It renews the lease, and sees to it that the owner never outlasts that. */
export class Leadership implements Guarded {
  readonly child: Child;
  /** Whether the owner has been told to go because of the lease. */
  lapsed = false;
  private readonly lease: Lease;
  private readonly onLapse: () => void;
  private readonly over = new AbortController();
  private readonly watchdog = currentRuntime().local(watchdog);
  private root: Process | null = null;
  private killed = false;
  /** The owner and all that it supervised, as of when it was told to go. */
  private readonly members = new Set<Process>();
  /** Where its tree's dead are noted. One of those deaths may be what ends the owner. */
  private readonly place = {};

  constructor(lease: Lease, child: Child, onLapse: () => void) {
    this.lease = lease;
    this.child = child;
    this.onLapse = onLapse;
    this.watchdog.add(this);
    void lease.keep(this.over.signal).then((lost) => lost && this.kill());
  }

  start(): ReturnType<Child["start"]> {
    const launch = this.child.start();
    this.root = this.child.process;
    if (this.root !== null) this.watchdog.byRoot.set(this.root, this);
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
    afterUnwinding(candidate, dead, () => unwound.resolve(), this.child.spec.predecessorTimeout);
    yield* unwound;
  }

  /** As `stopOwner`, for a candidate that has been killed, and so can't wait. */
  async killOwner(): Promise<void> {
    this.kill();
    const stops: (() => void)[] = [];
    const unwound = (process: Process): Promise<void> =>
      new Promise((resolve) => void stops.push(onceUnwound(process, resolve)));
    const ms = Math.min(this.child.spec.predecessorTimeout, LONGEST_TIMER_MS);
    await briefly(Promise.all([...this.members].map(unwound)), ms);
    for (const stop of stops) stop();
  }

  private noteMembers(): Process[] {
    const { root, members, place } = this;
    if (root !== null) for (const process of [...treeOf(root), ...predecessorsAt(place, root)]) members.add(process);
    return [...members];
  }

  noteUnfinished(process: Process): void {
    leavePlace(this.place, process, this.child.spec.predecessorTimeout);
  }

  /** The owner must be gone. */
  end(): void {
    this.over.abort();
    this.watchdog.remove(this);
  }

  get nextCheck(): number {
    return this.killed ? Infinity : this.lease.timeAt(this.lapsed ? KILL_AT : ASK_AT);
  }

  enforce(): void {
    const { spent } = this.lease;
    if (spent >= KILL_AT) this.kill();
    else if (spent >= ASK_AT) this.lapse();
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
