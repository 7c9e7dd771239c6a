import type { Exit, Steps } from "@beamish/actors";
import type { ExitHook, Process } from "@beamish/actors/internal";
import { log, preview, reasonFields } from "@beamish/actors/util";
import { type Code, compile } from "../server/code.ts";
import type { Context } from "../server/context.ts";
import type { ChildInfo } from "../types/child.ts";
import type { SupervisorSpec } from "../types/supervisor.ts";
import { type Child, Notice, orphansOf } from "./child.ts";
import { Intensity, type Limits } from "./intensity.ts";

/** Each supervisor's state, for those who must read it while the supervisor is busy, or after it is gone. */
export const supervisions = new WeakMap<Process, Supervision>();

/** The state of a supervisor of either kind, and what both kinds do alike. */
export abstract class Supervision implements ExitHook {
  protected readonly ctx: Context;
  private readonly intensity: Intensity;
  /** Why it stopped of its own accord, if it did. Both exit with `"shutdown"`. */
  ending: "gave_up" | "finished" | null = null;

  constructor(ctx: Context, limits: Limits) {
    this.ctx = ctx;
    this.intensity = new Intensity(limits);
    supervisions.set(ctx.process, this);
    ctx.self.trapExits();
    ctx.process.watch(this);
    ctx.onStopQueued = () => {
      // A child that hangs in init would otherwise keep the stop waiting for ever.
      for (const child of this.children()) if (child.status === "starting") child.askToStop();
    };
  }

  abstract readonly strategy: NonNullable<SupervisorSpec["strategy"]> | "dynamic";
  /** In start order. */
  abstract children(): Iterable<Child>;
  abstract onNotice(notice: Notice): Steps | undefined;
  abstract stopChildren(): Steps;
  protected abstract forgetChildren(): void;

  describeChildren(): ChildInfo[] {
    return Array.from(this.children(), (child) => child.info());
  }

  /** Counts a restart. If that is one too many, the supervisor gives up. A backoff is its own limit. */
  protected mayRestart(child: Child, reason: unknown): boolean {
    const { process } = this.ctx;
    if (this.ctx.stopQueued) return false;
    if (child.spec.backoff !== null || this.intensity.allows(process.runtime.clock.now())) return true;
    const { maxRestarts, within } = this.intensity.limits;
    const why = `child ${preview(child.spec.id)} would make more than ${maxRestarts} restarts in ${within} ms`;
    log(
      "error",
      { ...this.fieldsFor(child), ...reasonFields(reason) },
      `Supervisor ${process.describe()} gives up: ${why}`,
    );
    this.ending = "gave_up";
    this.ctx.stop("shutdown");
    return false;
  }

  protected logRestart(child: Child, reason: unknown, delay: number): void {
    const when = delay === 0 ? "" : ` in ${Math.round(delay)} ms`;
    const what = `restarts child ${preview(child.spec.id)}${when}, after ${preview(reason)}`;
    log("info", this.fieldsFor(child), `Supervisor ${this.ctx.process.describe()} ${what}`);
  }

  private fieldsFor(child: Child): object {
    return { supervisor: this.ctx.process.toString(), child: child.spec.id };
  }

  /** Only a supervisor that was killed still has children here. */
  onExit(): void {
    const { ctx } = this;
    const orphans: Process[] = [];
    for (const child of this.children()) {
      if (child.process !== null) orphans.push(child.process);
      // A supervisor is killed as it stops when its time is up, and then its children's time is up too.
      if (ctx.isStopping) child.process?.endQuietly("killed");
      child.askToStop();
    }
    orphansOf.set(ctx.process, orphans);
    this.forgetChildren();
  }
}

type Calls<S> = Record<string, (ctx: Context<S>, payload: never) => unknown>;

/** The server that a kind of supervisor is. */
export function supervisorCode<S extends Supervision>(
  name: string,
  init: (arg: never, ctx: Context) => S | Steps<S>,
  calls: Calls<S>,
): Code {
  return compile({
    name,
    init,
    calls: { ...calls, children: ({ state }: Context<S>) => state.describeChildren() },
    info({ state, process }: Context<S>, message: unknown): unknown {
      if (message instanceof Notice) return message.stale ? undefined : state.onNotice(message);
      if ((message as Exit | undefined)?.type === "EXIT") return;
      log("warn", process.logFields(), `Supervisor ${process.describe()} dropped the message ${preview(message)}`);
    },
    terminate: ({ state }: Context<S>) => state.stopChildren(),
    formatState: (state: S) => state.describeChildren(),
  });
}
