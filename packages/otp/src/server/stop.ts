import { BeamishError } from "@beamish/actors";
import {
  findAwaiter,
  isLocal,
  ownEndError,
  type Peer,
  PeerWait,
  type Process,
  runningProcess,
} from "@beamish/actors/internal";
import { exitedError, isOrderly, preview } from "@beamish/actors/util";
import { instanceOf } from "./server.ts";

/** A stack trace can't tell an `await` from a `Promise.race` that will end in another way, so a race gets this long. */
const GRACE_MS = 1800;

/** Waits for a process that has been asked to stop. It fails if the process crashes instead. */
export class Stop extends PeerWait<void> {
  private readonly reason: unknown;

  constructor(target: Peer, reason: unknown, timeout: number) {
    super(target, "exit");
    if (!target.alive) throw new BeamishError("noproc", `stop: there is no process at ${target.describe()}`);
    if (target === runningProcess()) {
      throw new BeamishError("deadlock", `stop: ${target.describe()} would wait for itself; use \`ctx.stop()\``);
    }
    this.reason = reason;
    this.begin();
    this.setDeadline(timeout, () => this.expire(timeout));
  }

  onExit(target: Peer, reason: unknown): void {
    // A reason that has been to another node and back is a copy.
    const asAsked = Object.is(reason, this.reason) || (!isLocal(target) && preview(reason) === preview(this.reason));
    if (asAsked || isOrderly(reason)) this.resolve();
    else if (reason === "noproc" || reason === "noconnection") {
      this.fail(new BeamishError(reason, `stop: ${target.describe()} could not be reached (${reason})`));
    } else this.fail(exitedError(`stop: ${target.describe()}`, reason));
  }

  protected override waitsForEndOf(process: Process): boolean {
    return stopWaitsFor(this.peer, process);
  }

  override toPromise(): Promise<void> {
    const suspects = (): Process[] =>
      isLocal(this.peer) ? treeUnder(this.peer).filter((process) => this.waitsForEndOf(process)) : [];
    const refuse = (process: Process): void => this.fail(ownEndError(this.describe(), process));
    return findAwaiter(super.toPromise(), suspects, refuse, { wait: this, ms: GRACE_MS });
  }

  protected override describe(): string {
    return `The wait for the stop of ${this.peer.describe()}, which goes on,`;
  }

  private expire(timeout: number): void {
    const { peer } = this;
    const activity = isLocal(peer) ? peer.activity() : undefined;
    const why = activity === undefined ? "" : `: it has been ${activity}`;
    this.fail(new BeamishError("timeout", `stop: ${peer.describe()} was still running after ${timeout} ms${why}`));
  }
}

/** Whether stopping `root` means waiting for `process` to finish what it is doing. Any other is simply ended. */
export function stopWaitsFor(root: Peer, process: Process): boolean {
  if (process.lender !== null) return stopWaitsFor(root, process.lender);
  if (process.behaviour === null && !process.trapsExits) return false;
  let ancestor: Peer | null = process;
  while (ancestor !== root && isLocal(ancestor) && instanceOf(ancestor.parent)?.children) ancestor = ancestor.parent;
  return ancestor === root;
}

function treeUnder(root: Process): Process[] {
  return [root, ...(instanceOf(root)?.children?.() ?? []).flatMap(treeUnder)];
}
