import { BeamishError, type WaitingOn } from "@beamish/actors";
import {
  type Alarm,
  currentRuntime,
  type ExitHook,
  exitedError,
  isOrderly,
  Operation,
  type Peer,
  Process,
  preview,
  running,
} from "@beamish/actors/internal";

/** Waits for a process that has been asked to stop. It fails if the process crashes instead. */
export class Stop extends Operation<void> implements ExitHook {
  private readonly timers = currentRuntime().timers;
  private readonly target: Peer;
  private readonly reason: unknown;
  private readonly alarm: Alarm;

  constructor(target: Peer, reason: unknown, timeout: number) {
    super();
    if (!target.alive) throw new BeamishError("noproc", `stop: there is no process at ${target.describe()}`);
    if (target === running.process) {
      throw new BeamishError("deadlock", `stop: ${target.describe()} would wait for itself; use \`ctx.stop()\``);
    }
    this.target = target;
    this.reason = reason;
    this.alarm = this.timers.after(timeout, () => this.expire(timeout));
    target.watch(this);
  }

  onExit(target: Peer, reason: unknown): void {
    // A reason that has been to another node and back is a copy.
    const asAsked =
      Object.is(reason, this.reason) || (!(target instanceof Process) && preview(reason) === preview(this.reason));
    if (asAsked || isOrderly(reason)) this.resolve();
    else if (reason === "noproc" || reason === "noconnection") {
      this.fail(new BeamishError(reason, `stop: ${target.describe()} could not be reached (${reason})`));
    } else this.fail(exitedError(`stop: ${target.describe()}`, reason));
  }

  private expire(timeout: number): void {
    const { target } = this;
    const activity = target instanceof Process ? target.behaviour?.activity() : undefined;
    const why = activity === undefined ? "" : `: it has been ${activity}`;
    this.fail(new BeamishError("timeout", `stop: ${target.describe()} was still running after ${timeout} ms${why}`));
  }

  protected override release(): void {
    this.timers.cancel(this.alarm);
    this.target.unwatch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: "exit", to: this.target };
  }
}
