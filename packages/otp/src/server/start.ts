import { BeamishError, type WaitingOn } from "@beamish/actors";
import {
  type Alarm,
  checkDuration,
  checkName,
  checkOptions,
  create,
  currentRuntime,
  type ExitHook,
  launchWith,
  lookup,
  Operation,
  type Peer,
  type Process,
  preview,
  SPAWN_OPTIONS,
} from "@beamish/actors/internal";
import type { StartOptions } from "../types/server.ts";
import type { Code } from "./code.ts";
import { activeHold, Server, type Starter } from "./server.ts";

export const START_OPTIONS = [...SPAWN_OPTIONS, "timeout"] as const;

export function assertNameFree(where: string, name: unknown): void {
  const holder = name === undefined ? undefined : lookup(checkName(`${where}: name`, name));
  if (holder === undefined) return;
  throw new BeamishError("already_started", `${where}: ${holder.describe()} already has the name ${preview(name)}`);
}

export function unlinkParent(process: Process): void {
  const parent = process.extras?.parent;
  if (parent == null) return;
  process.removeLink(parent);
  parent.removeLink(process);
}

/** A start fails only from the exit hook, so that by then the process and its name are gone. */
export class Start<H> extends Operation<H> implements Starter, ExitHook {
  readonly process: Process;
  private readonly where: string;
  private readonly handleFor: (process: Process) => H;
  private readonly alarm: Alarm;
  private timedOut: BeamishError | null = null;

  constructor(code: Code, arg: unknown, options: StartOptions, handleFor: (process: Process) => H) {
    super();
    const where = `${code.name}.start`;
    checkOptions(where, options, START_OPTIONS);
    const timeout = checkDuration(`${where}: timeout`, options.timeout ?? Infinity);
    assertNameFree(where, options.name);

    const process = create(where, currentRuntime(), serve, []);
    const extras = process.ensureExtras();
    extras.label = code.name;
    extras.parent = (options.link as Peer | undefined) ?? null;
    const server = new Server(process, code, arg, this);
    process.adopt(server);
    this.process = launchWith(where, process, options);
    process.runtime.local(activeHold).hold?.admit(server);
    this.where = where;
    this.handleFor = handleFor;
    this.alarm = process.runtime.timers.after(timeout, () => this.giveUp(timeout));
    process.watch(this);
  }

  started(): void {
    this.resolve(this.handleFor(this.process));
  }

  /** The starter hears of a failed start from this operation, so the link mustn't kill it too. */
  failing(): void {
    unlinkParent(this.process);
  }

  private giveUp(timeout: number): void {
    this.timedOut = new BeamishError(
      "timeout",
      `${this.where}: init of ${this.process.describe()} took over ${timeout} ms`,
    );
    this.failing();
    this.process.endQuietly("killed");
  }

  onExit(process: Peer, reason: unknown): void {
    const why = `${this.where}: ${process.describe()} exited in init with ${preview(reason)}`;
    this.fail(this.timedOut ?? new BeamishError("start_failed", why, { cause: reason }));
  }

  protected override release(): void {
    this.process.runtime.timers.cancel(this.alarm);
    this.process.unwatch(this);
  }

  override waitingOn(): WaitingOn {
    return { kind: "start", to: this.process };
  }

  override blocker(): Peer | null {
    return this.pending ? this.process : null;
  }
}

/** A server has no body to call: its behaviour is the routine. */
function serve(): void {}
