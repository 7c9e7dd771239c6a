import { BeamishError, type Steps } from "@beamish/actors";
import { type Peer, pidAt } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import type { Context } from "../server/context.ts";
import { type Deferred, Refusal } from "../server/reply.ts";
import { Child, type Notice, orphansOf } from "./child.ts";
import type { Limits } from "./intensity.ts";
import { Supervision } from "./supervision.ts";

export interface DynamicLimits extends Limits {
  readonly maxChildren: number;
}

/** A supervisor of independent children. It never waits for one, so a slow init or terminate delays no other. */
export class DynamicSupervision extends Supervision {
  readonly strategy = "dynamic";
  private readonly maxChildren: number;
  private readonly all = new Set<Child>();
  private readonly byProcess = new WeakMap<Peer, Child>();

  constructor(ctx: Context, limits: DynamicLimits) {
    super(ctx, limits);
    this.maxChildren = limits.maxChildren;
  }

  children(): Iterable<Child> {
    return this.all;
  }

  protected forgetChildren(): void {
    this.all.clear();
  }

  *stopChildren(): Steps {
    for (const child of this.all) child.askToStop();
    for (const child of this.all) yield* child.stop();
  }

  onNotice({ child, kind, reason }: Notice): Steps | undefined {
    if (kind === "backedOff") this.startAgain(child);
    else if (kind === "exited" && !child.restartsAfter(reason)) this.all.delete(child);
    else if (child.process !== null && orphansOf.get(child.process)?.length)
      return this.restartAfterOrphans(child, reason);
    else this.restart(child, reason);
  }

  private *restartAfterOrphans(child: Child, reason: unknown): Steps {
    yield* child.stop();
    this.restart(child, reason);
  }

  private restart(child: Child, reason: unknown): void {
    if (!this.mayRestart(child, reason)) return;
    const { backoff } = child.spec;
    child.cause = reason;
    this.logRestart(child, reason, backoff === null ? 0 : child.backOff());
    if (backoff === null) this.startAgain(child);
  }

  private startAgain(child: Child): void {
    const { name } = child.spec.options;
    // Whoever found the name free since the crash has started the replacement already.
    if (name !== undefined && pidAt(name) !== undefined) {
      this.all.delete(child);
      return;
    }
    this.start(child, (outcome) => {
      if (!(outcome instanceof Refusal)) child.restarted();
      else if (child.status !== "stopping") child.retryAfter(outcome.error);
    });
  }

  private start(child: Child, then: (outcome: unknown) => void): void {
    const started = child.start();
    if (child.process !== null) this.byProcess.set(child.process, child);
    started.onSettled(() => then(started.fulfilled ? started.result : new Refusal(started.result)));
  }

  // Requests

  startChild(spec: Spec): unknown {
    const { ctx, all } = this;
    if (all.size >= this.maxChildren) {
      return this.refuse("max_children", `already has its limit of ${this.maxChildren} children`);
    }
    const child = new Child(spec, ctx.process);
    const from = ctx.defer() as Deferred;
    all.add(child);
    this.start(child, (outcome) => {
      if (outcome instanceof Refusal) all.delete(child);
      const failed = outcome instanceof Refusal && (outcome.error as BeamishError).code !== "already_started";
      from.answer(failed ? new Refusal(child.startFailure(outcome.error)) : outcome);
    });
    return from;
  }

  terminateChild(pid: Peer): unknown {
    const child = this.byProcess.get(pid);
    if (child?.process !== pid || !this.all.has(child)) return this.refuse("not_found", `has no child ${preview(pid)}`);
    const from = this.ctx.defer() as Deferred;
    child.askToStop();
    pid.watch({
      onExit: () => {
        this.all.delete(child);
        from.answer(undefined);
      },
    });
    return from;
  }

  private refuse(code: BeamishError["code"], what: string): Refusal {
    return new Refusal(new BeamishError(code, `Supervisor ${this.ctx.process.describe()} ${what}`));
  }
}
