import { BeamishError, type Steps } from "@beamish/actors";
import { isLocal, type Operation, type Peer, pidAt } from "@beamish/actors/internal";
import { hasCode, preview } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import type { Instance } from "../server/instance.ts";
import { type Deferred, Refusal } from "../server/reply.ts";
import type { ChildInfo } from "../types/child.ts";
import { Child, type Notice } from "./child.ts";
import type { Limits } from "./intensity.ts";
import { orphansOf } from "./orphans.ts";
import { Supervision } from "./supervision.ts";

export interface DynamicLimits extends Limits {
  readonly maxChildren: number;
}

/** A supervisor of independent children. It never waits for one, so a slow init or terminate delays no other. */
export class DynamicSupervision extends Supervision {
  readonly strategy = "dynamic";
  private readonly maxChildren: number;
  protected readonly all = new Set<Child>();
  /** By each pid that a child has had, and by each entry of `children()` that has described it. */
  private readonly known = new WeakMap<object, Child>();

  constructor(instance: Instance, limits: DynamicLimits) {
    super(instance, limits);
    this.maxChildren = limits.maxChildren;
  }

  override describeChildren(): ChildInfo[] {
    return Array.from(this.all, (child) => {
      const info = child.info();
      this.known.set(info, child);
      return info;
    });
  }

  onNotice({ child, kind, reason }: Notice): Steps | undefined {
    if (kind === "backedOff") this.startAgain(child);
    else if (kind === "exited" && !child.restartsAfter(reason)) this.forget(child);
    else if (child.process !== null && orphansOf.get(child.process)?.length)
      return this.restartAfterOrphans(child, reason);
    else this.restart(child, reason);
  }

  private *restartAfterOrphans(child: Child, reason: unknown): Steps {
    yield* child.stop();
    this.restart(child, reason);
  }

  private restart(child: Child, reason: unknown): void {
    if (this.mayRestart(child, reason) && this.planRestart(child, reason)) this.startAgain(child);
  }

  private startAgain(child: Child): void {
    const { name } = child.spec.options;
    // Whoever found the name free since the crash has started the replacement already.
    if (!child.canRun || (name !== undefined && pidAt(name) !== undefined)) this.forget(child);
    else child.followRestart(this.start(child, true));
  }

  private start(child: Child, isRestart: boolean): Operation<unknown> {
    const start = child.start(isRestart);
    if (child.process !== null) this.known.set(child.process, child);
    return start;
  }

  // Requests

  startChild(spec: Spec): unknown {
    const { instance, all } = this;
    if (all.size >= this.maxChildren) {
      return this.refuse("max_children", `already has its limit of ${this.maxChildren} children`);
    }
    const child = new Child(spec, instance.process);
    const from = instance.defer() as Deferred;
    from.call?.explainDelay("the child is still starting");
    all.add(child);
    const start = this.start(child, false);
    start.onSettled(() => {
      const { fulfilled, result } = start;
      if (fulfilled) return from.answer(result);
      this.forget(child);
      from.answer(new Refusal(hasCode(result, "already_started") ? result : child.startFailure(result)));
    });
    return from;
  }

  terminateChild(which: Peer | ChildInfo): unknown {
    const child = this.known.get(which);
    // A pid from before a restart is all that its holder has until the next one succeeds, and is stale after that.
    const isStale = isLocal(which) && child?.process !== which && child?.status === "running";
    if (child === undefined || isStale || !this.all.has(child)) {
      return this.refuse("not_found", `has no child ${preview(which)}`);
    }
    this.refuseOwnEnd(child);
    const from = this.instance.defer() as Deferred;
    from.call?.explainDelay("the child is still stopping");
    const forget = (): void => {
      this.forget(child);
      from.answer(undefined);
    };
    child.askToStop();
    if (child.process === null) forget();
    else child.process.watch({ onExit: forget });
    return from;
  }

  /** `known` keeps the record for as long as anyone keeps one of its pids. */
  private forget(child: Child): void {
    this.all.delete(child);
    child.spec = child.spec.withoutArgument();
  }

  private refuse(code: BeamishError["code"], what: string): Refusal {
    return new Refusal(new BeamishError(code, `Supervisor ${this.instance.process.describe()} ${what}`));
  }
}
