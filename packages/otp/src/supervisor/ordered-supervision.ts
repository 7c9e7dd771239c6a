import { BeamishError, type Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { alreadyStarted, preview } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import type { Instance } from "../server/instance.ts";
import { Refusal } from "../server/reply.ts";
import { Child, type Notice, replacements } from "./child.ts";
import { placeUnder } from "./child-places.ts";
import { describeReason } from "./give-ups.ts";
import { Supervision } from "./supervision.ts";
import { checkSignificance, type Tree } from "./tree.ts";

/** A supervisor whose children have an order, and start and stop one at a time. */
export class OrderedSupervision extends Supervision {
  readonly strategy: Tree["strategy"];
  private readonly autoShutdown: Tree["autoShutdown"];
  protected readonly all = new Map<string, Child>();

  private constructor(instance: Instance, tree: Tree) {
    super(instance, tree);
    this.strategy = tree.strategy;
    this.autoShutdown = tree.autoShutdown;
  }

  static *init(tree: Tree, instance: Instance): Steps<OrderedSupervision> {
    const supervision = new OrderedSupervision(instance, tree);
    for (const spec of tree.children) {
      if (instance.isStopping) break;
      const outcome = yield* supervision.startChild(spec, replacements.has(instance.process));
      // A start that the stop cut short is no failure of the tree.
      if (!(outcome instanceof Refusal) || instance.isStopping) continue;
      yield* supervision.stopChildren();
      throw outcome.error;
    }
    return supervision;
  }

  override stopChildren(): Steps {
    return this.stopInReverse([...this.children()]);
  }

  // Restarts

  *onNotice({ child, kind, reason }: Notice): Steps {
    if (kind === "backedOff") {
      child.retrying = false;
      yield* this.startWaiting(this.groupOf(child));
      return;
    }
    yield* child.stop();
    if (kind === "failed" || child.restartsAfter(reason)) yield* this.restart(child, reason);
    else this.retire(child, reason);
  }

  private *restart(child: Child, reason: unknown): Steps {
    if (!this.mayRestart(child, reason)) return;
    yield* this.stopInReverse(this.groupOf(child));
    // Without the temporary ones now, but with any that were stopped before, as in OTP.
    const group = this.groupOf(child);
    for (const member of group) {
      member.become("restarting");
      member.cause = reason;
    }
    if (this.planRestart(child, reason)) yield* this.startWaiting(group);
  }

  /** The children that restart when this one does. */
  private groupOf(child: Child): Child[] {
    if (this.strategy === "one_for_one") return [child];
    const all = [...this.children()];
    return this.strategy === "one_for_all" ? all : all.slice(all.indexOf(child));
  }

  private *startWaiting(group: Child[]): Steps {
    for (const child of group) {
      if (this.instance.isStopping || child.retrying) return;
      if (child.status === "restarting" && !child.canRun) child.become("stopped");
      if (child.status !== "restarting") continue;
      const start = child.start(true);
      // One that waits for its predecessor's code mustn't hold up the restarts of siblings that don't depend on it.
      if (this.strategy === "one_for_one" && child.process?.predecessors.length) {
        child.followRestart(start);
        continue;
      }
      try {
        yield* start;
        child.restarted();
      } catch (error) {
        child.retryAfter(error);
        return;
      }
    }
  }

  private *stopInReverse(group: Child[]): Steps {
    for (const child of group.toReversed()) {
      yield* child.stop();
      if (child.spec.restart === "temporary") this.all.delete(child.spec.id);
    }
  }

  /** A child has ended for good, by itself. */
  private retire(child: Child, reason: unknown): void {
    child.stopReason = `it exited with ${describeReason(reason)}`;
    if (child.spec.restart === "temporary") this.all.delete(child.spec.id);
    if (!child.spec.significant) return;
    const isAtWork = ({ spec, status }: Child): boolean => spec.significant && status !== "stopped";
    if (this.autoShutdown === "all_significant" && [...this.children()].some(isAtWork)) return;
    this.ending = "finished";
    this.instance.stop("shutdown");
  }

  // Requests

  *startChild(spec: Spec, isRestart = false): Steps<unknown> {
    try {
      checkSignificance(spec, this.autoShutdown);
    } catch (error) {
      return new Refusal(error);
    }
    const existing = this.all.get(spec.id);
    if (existing?.status === "running") {
      return new Refusal(alreadyStarted(this.about(spec.id, "is already running"), existing.process as Process));
    }
    if (existing !== undefined) return this.refuse("already_present", spec.id, "is already present, but not running");
    const { process } = this.instance;
    const child = new Child(spec, process, placeUnder(process, spec));
    this.all.set(spec.id, child);
    const outcome = yield* this.startNow(child, isRestart);
    if (outcome instanceof Refusal) this.all.delete(spec.id);
    return outcome;
  }

  *terminateChild(id: string): Steps<Refusal | undefined> {
    const child = this.all.get(id);
    if (child === undefined) return this.refuse("not_found", id, "doesn't exist");
    this.refuseOwnEnd(child);
    // Others may have been waiting for this one's restart.
    const waiting = child.retrying ? this.groupOf(child) : [];
    const { isFailing } = child;
    yield* this.stopInReverse([child]);
    child.stopReason ??= "terminateChild stopped it";
    if (isFailing) this.leaveStopped(waiting.splice(waiting.indexOf(child)));
    yield* this.startWaiting(waiting);
  }

  /** As in OTP, those behind a child that couldn't be restarted stay down, unless another's retry will bring them up. */
  private leaveStopped(waiting: Child[]): void {
    for (const sibling of waiting) {
      if (sibling.retrying) break;
      if (sibling.status === "restarting") sibling.become("stopped");
    }
  }

  *restartChild(id: string): Steps<unknown> {
    const child = this.stoppedChild(id);
    if (child instanceof Refusal) return child;
    const outcome = yield* this.startNow(child);
    return outcome instanceof Refusal ? outcome : child.process;
  }

  deleteChild(id: string): Refusal | undefined {
    const child = this.stoppedChild(id);
    if (child instanceof Refusal) return child;
    this.all.delete(id);
  }

  private *startNow(child: Child, isRestart = false): Steps<unknown> {
    const { giveUp } = child;
    try {
      const started = child.start(isRestart);
      // A stop is waiting behind this request, and an init that hangs mustn't hold it up.
      if (this.instance.isStopping && child.status === "starting") child.askToStop();
      return yield* started;
    } catch (error) {
      yield* child.stop();
      const failure = child.startFailure(error);
      child.giveUp = giveUp;
      child.stopReason = `it failed to start with ${describeReason(failure.cause)}`;
      return new Refusal(failure);
    }
  }

  private stoppedChild(id: string): Child | Refusal {
    const child = this.all.get(id);
    if (child === undefined) return this.refuse("not_found", id, "doesn't exist");
    return child.status === "stopped" ? child : this.refuse("running", id, `is ${child.status}; terminate it first`);
  }

  private refuse(code: BeamishError["code"], id: string, what: string): Refusal {
    return new Refusal(new BeamishError(code, this.about(id, what)));
  }

  private about(id: string, what: string): string {
    return `Child ${preview(id)} of ${this.instance.process.describe()} ${what}`;
  }
}
