/**
 * A supervisor's record of one child, across all its restarts.
 *
 * The supervisor learns of an exit through a hook, not the link, so a child that unlinks itself is still supervised.
 */

import { inspect } from "node:util";
import { BeamishError, type Steps, type Timer } from "@beamish/actors";
import { type ExitHook, emit, InternalMessage, Operation, type Peer, type Process } from "@beamish/actors/internal";
import { backoff, hasCode, isOrderly, log, preview } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import { leavePlace, memoryFor, takePlace } from "../server/places.ts";
import { instanceOf } from "../server/server.ts";
import type { Backoff, ChildInfo } from "../types/child.ts";
import { placeOfSupervisor } from "./child-places.ts";
import { type GiveUp, giveUpOf } from "./give-ups.ts";
import { type Lifeline, lifelines } from "./lifeline.ts";
import { untilGone } from "./orphans.ts";

/** What a child's record tells its supervisor. It is stale if the child has been stopped or started since. */
export class Notice extends InternalMessage {
  readonly child: Child;
  readonly kind: "exited" | "failed" | "backedOff";
  readonly reason: unknown;
  private readonly epoch: number;

  constructor(child: Child, kind: Notice["kind"], reason?: unknown) {
    super();
    this.child = child;
    this.kind = kind;
    this.reason = reason;
    this.epoch = child.epoch;
  }

  get stale(): boolean {
    return this.epoch !== this.child.epoch;
  }

  [inspect.custom](): string {
    return `Notice(child ${preview(this.child.spec.id)} ${this.kind})`;
  }
}

/** Processes that restarts have made. If one is a supervisor, its first children are replacements too. */
export const replacements = new WeakSet<Process>();

export class Child implements ExitHook {
  spec: Spec;
  readonly supervisor: Process;
  status: "stopped" | "starting" | "running" | "stopping" | "restarting" = "stopped";
  /** Its latest process, until the supervisor has dealt with that one's exit. */
  process: Process | null = null;
  /** Changes with each `become`, so that news of an earlier start or stop can be told from that of the present one. */
  epoch = 0;
  restarts = 0;
  /** Whether a notice will bring its next start. Those that restart with it wait for that too. */
  retrying = false;
  /** The exit or the failure that its next start is a restart after. */
  cause: unknown = undefined;
  /** For the observer, until its next start: how it gave up, if it is a supervisor, and why it stays stopped. */
  giveUp: GiveUp | undefined = undefined;
  stopReason: string | undefined = undefined;
  /** That of the last of its processes to have had one. It may be cut while the child waits for its restart. */
  private lifeline: Lifeline | undefined = undefined;
  private failuresInARow = 0;
  private runningSince: number | null = null;
  /** The end of a backoff, or of its time to stop. */
  private timer: Timer | null = null;
  /** The place that its processes take in turn. One that is given may outlive the supervisor. */
  private readonly place: object;

  constructor(spec: Spec, supervisor: Process, place: object = {}) {
    this.place = place;
    this.spec = spec;
    this.supervisor = supervisor;
  }

  info(): ChildInfo {
    const status = this.shownStatus();
    const hasPid = status !== "stopped" && this.process?.alive;
    return { id: this.spec.id, pid: hasPid ? (this.process as Process) : undefined, status };
  }

  /** It is running only from the end of its `init`, and only until it exits, which its supervisor learns later. */
  private shownStatus(): ChildInfo["status"] {
    const { status, process } = this;
    if (status === "stopped") return status;
    if (status === "starting" || status === "restarting" || process === null) return "restarting";
    if (process.alive) return "running";
    return status === "running" && this.restartsAfter(process.reason) ? "restarting" : "stopped";
  }

  /** Gives the handle. If it fails, the child is stopped. */
  start(isRestart = false): Operation<unknown> {
    this.become("starting");
    this.process = this.runningSince = null;
    this.giveUp = this.stopReason = undefined;
    if (!isRestart) this.lifeline = undefined;
    try {
      const launch = this.spec.launch(this.supervisor, isRestart);
      // It will never be started again, and its argument may be large.
      if (this.spec.restart === "temporary") this.spec = this.spec.withoutArgument();
      this.process = launch.process;
      if (isRestart) replacements.add(launch.process);
      takePlace(this.place, launch.process, this.spec.predecessorTimeout);
      if (instanceOf(launch.process)?.code.kind === "built-in") placeOfSupervisor.set(launch.process, this.place);
      launch.onSettled(() => {
        if (this.status !== "starting") return;
        this.status = launch.fulfilled ? "running" : "stopped";
        if (launch.fulfilled) this.runningSince = this.supervisor.runtime.clock.now();
      });
      launch.process.watch(this);
      return launch;
    } catch (error) {
      this.status = "stopped";
      const failure = new Operation();
      failure.reject(error);
      return failure;
    }
  }

  onExit(process: Peer, reason: unknown): void {
    this.lifeline = lifelines.get(process) ?? this.lifeline;
    this.giveUp = giveUpOf.get(process);
    if (this.giveUp !== undefined) Object.assign(this.giveUp, { id: this.spec.id, child: new WeakRef(this) });
    leavePlace(this.place, process as Process, memoryFor(this.spec.predecessorTimeout));
    if (this.status === "running") this.notify("exited", reason);
    else if (this.status === "stopping") this.become("stopped");
  }

  get canRun(): boolean {
    return this.lifeline?.cut !== true;
  }

  /** Whether its spec calls for a restart after this exit. */
  restartsAfter(reason: unknown): boolean {
    if (!this.canRun) return false;
    const { restart } = this.spec;
    return restart === "permanent" || (restart === "transient" && !isOrderly(reason));
  }

  /** Whether its latest start has failed. */
  get isFailing(): boolean {
    return this.retrying && this.runningSince === null;
  }

  /** Counts a start that was a restart, and announces it. */
  restarted(): void {
    const { supervisor, process, cause } = this;
    this.cause = undefined;
    this.restarts++;
    supervisor.runtime.countRestart();
    emit("restart", { supervisor, id: this.spec.id, pid: process as Process, reason: cause });
  }

  /** Sees a restart through, for a supervisor that doesn't wait for it. */
  followRestart(start: Operation<unknown>, onRunning?: () => void): void {
    const { epoch } = this;
    start.onSettled(() => {
      if (this.epoch !== epoch) return;
      if (!start.fulfilled) return this.retryAfter(start.result);
      this.restarted();
      onRunning?.();
    });
  }

  /** Tries again through the mailbox, so that requests are answered between attempts. */
  retryAfter(error: unknown): void {
    this.become("restarting");
    this.retrying = true;
    this.notify("failed", error);
  }

  /** Waits out a backoff, and returns how long that is. */
  backOff({ min, max, stableAfter }: Required<Backoff>): number {
    const { clock, random } = this.supervisor.runtime;
    if (this.runningSince !== null && clock.now() - this.runningSince >= stableAfter) this.failuresInARow = 0;
    const delay = backoff(++this.failuresInARow, min, max, random);
    this.become("restarting");
    this.retrying = true;
    this.timer = this.supervisor.after(delay, () => this.notify("backedOff"));
    return delay;
  }

  /** Sends the exit signal, and kills the child if its time to stop runs out. */
  askToStop(): void {
    const { process, supervisor } = this;
    if (this.status === "stopping") return;
    if (process === null || process.exited) {
      this.become("stopped");
      return;
    }
    this.become("stopping");
    const { shutdown, id } = this.spec;
    if (shutdown === "kill") {
      process.endQuietly("killed");
      return;
    }
    // One that is still waiting to begin would do so only to stop.
    if (process.predecessors.length > 0) process.endQuietly("shutdown");
    this.timer = process.after(shutdown, () => {
      const fields = { supervisor: supervisor.toString(), child: id, ...process.logFields() };
      log("warn", fields, `Killing child ${preview(id)} of ${supervisor.describe()}: it didn't stop in ${shutdown} ms`);
      process.endQuietly("killed");
    });
    process.exitSignal(supervisor, "shutdown");
  }

  /** Returns once the child, and all that it supervised, is gone. */
  *stop(): Steps {
    this.askToStop();
    if (this.process !== null) yield* untilGone(this.process);
    this.process = null;
  }

  startFailure(cause: unknown): BeamishError {
    const why = hasCode(cause, "start_failed") ? cause.cause : cause;
    const message = `Child ${preview(this.spec.id)} of ${this.supervisor.describe()} failed to start: ${preview(why)}`;
    return new BeamishError("start_failed", message, { cause: why });
  }

  become(status: Child["status"]): void {
    this.timer?.cancel();
    this.timer = null;
    this.status = status;
    this.retrying = false;
    this.epoch++;
  }

  private notify(kind: Notice["kind"], reason?: unknown): void {
    this.supervisor.post(new Notice(this, kind, reason));
  }
}
