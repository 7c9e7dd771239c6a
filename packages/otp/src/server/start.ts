import { BeamishError } from "@beamish/actors";
import { type Peer, PeerWait, type Process, startChild } from "@beamish/actors/internal";
import { cancelledError, checkDelay, checkOptions, preview, SPAWN_OPTIONS } from "@beamish/actors/util";
import type { StartOptions } from "../types/server.ts";
import type { Launch } from "./child-spec.ts";
import type { Code } from "./code.ts";
import type { Starter } from "./lifetime.ts";
import { activeHold, Server } from "./server.ts";

export const START_OPTIONS = [...SPAWN_OPTIONS, "timeout", "signal"] as const;

/** A start fails only from the exit hook, so that by then the process and its name are gone. */
class Start<H> extends PeerWait<H, Process> implements Starter {
  private readonly timeout: number;
  private readonly where: string;
  private readonly handleFor: (process: Process) => H;
  /** Why its process was killed from here. */
  private givenUp: BeamishError | null = null;

  constructor(where: string, process: Process, timeout: number, handleFor: (process: Process) => H) {
    super(process, "start");
    this.where = where;
    this.handleFor = handleFor;
    this.timeout = timeout;
    this.begin();
  }

  get process(): Process {
    return this.peer;
  }

  /** The time that it spends waiting for its predecessor doesn't count. */
  beginning(): void {
    const { process, where, timeout } = this;
    this.setDeadline(timeout, () =>
      this.giveUp(new BeamishError("timeout", `${where}: init of ${process.describe()} took over ${timeout} ms`)),
    );
  }

  override cancel(reason: unknown): void {
    this.observed = true;
    if (this.pending) this.giveUp(cancelledError(this.where, reason));
  }

  started(): void {
    this.resolve(this.handleFor(this.process));
  }

  private giveUp(why: BeamishError): void {
    const { process } = this;
    this.givenUp ??= why;
    // The starter hears of a failed start from this operation, so the link mustn't kill it too.
    process.unlinkParent();
    process.endQuietly("killed");
  }

  onExit(process: Peer, reason: unknown): void {
    const why = `${this.where}: ${process.describe()} exited in init with ${preview(reason)}`;
    this.fail(this.givenUp ?? new BeamishError("start_failed", why, { cause: reason }));
  }

  override blocker(): Peer | null {
    return this.pending ? this.process : null;
  }
}

/** Throws if no process can be made. */
export function startServer<H>(
  code: Code,
  arg: unknown,
  options: StartOptions,
  handleFor: (process: Process) => H,
  pastLimit: boolean,
): Launch<H> {
  const where = `${code.name}.start`;
  checkOptions(where, options, START_OPTIONS);
  const timeout = checkDelay(`${where}: timeout`, options.timeout ?? Infinity);
  const starter: Starter = { beginning: () => start.beginning(), started: () => start.started() };
  const behaviour = (process: Process): Server => new Server(process, code, arg, starter);
  const process = startChild(where, { label: code.name, behaviour, pastLimit }, options);
  const start = new Start(where, process, timeout, handleFor);
  process.runtime.local(activeHold).hold?.admit(process.behaviour as Server);
  return start;
}
