import type { Steps } from "@beamish/actors";
import { type ExitHook, isCall, isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { isInstance, log, ownEndError, preview, reasonFields, typeOf } from "@beamish/actors/util";
import { type Code, compile } from "../server/code.ts";
import type { Instance } from "../server/instance.ts";
import { stopWaitsFor } from "../server/stop.ts";
import { unhandled } from "../server/unhandled.ts";
import type { Backoff, ChildInfo } from "../types/child.ts";
import type { SupervisorSpec } from "../types/supervisor.ts";
import { type Child, Notice } from "./child.ts";
import { noteGiveUp } from "./give-ups.ts";
import { Intensity, type Limits } from "./intensity.ts";
import { orphansOf } from "./orphans.ts";

/** Each supervisor's state, for those who must read it while the supervisor is busy, or after it is gone. */
export const supervisions = new WeakMap<Process, Supervision>();

/** What the states of a supervisor, a dynamic supervisor and a pool share. */
export abstract class Supervision implements ExitHook {
  protected readonly instance: Instance;
  private readonly intensity: Intensity;
  /** Why it stopped of its own accord, if it did. Both exit with `"shutdown"`. */
  ending: "gave_up" | "finished" | null = null;

  constructor(instance: Instance, limits: Limits) {
    this.instance = instance;
    this.intensity = new Intensity(limits);
    supervisions.set(instance.process, this);
    instance.self.trapExits();
    instance.process.watch(this);
    instance.children = () => [...this.children()].flatMap(({ process }) => process ?? []);
    instance.onAskedToStop = () => {
      // A child that hangs in init would otherwise keep the stop waiting for ever.
      for (const child of this.children()) if (child.status === "starting") child.askToStop();
    };
  }

  abstract readonly strategy: NonNullable<SupervisorSpec["strategy"]> | "dynamic";
  /** In start order. */
  protected abstract readonly all: Set<Child> | Map<string, Child>;
  abstract onNotice(notice: Notice): Steps | undefined;

  children(): Iterable<Child> {
    return this.all.values();
  }

  get childCount(): number {
    return this.all.size;
  }

  /** All at once, unless they have an order. */
  *stopChildren(): Steps {
    for (const child of this.children()) child.askToStop();
    for (const child of this.children()) yield* child.stop();
  }

  /** For a pool with no worker free: how many runs wait, and the job that has had a worker longest. */
  backlog(): { readonly waiting: number; readonly oldestJob: Peer | undefined } | undefined {
    return undefined;
  }

  describeChildren(): ChildInfo[] {
    return Array.from(this.children(), (child) => child.info());
  }

  /** Counts a restart. If that is one too many, the supervisor gives up. A backoff is its own limit. */
  protected mayRestart(child: Child, reason: unknown): boolean {
    const { process } = this.instance;
    if (this.instance.isStopping) return false;
    if (child.spec.backoff !== null || this.intensity.allows(process.runtime.clock.now())) return true;
    const { maxRestarts, within } = this.intensity.limits;
    const why = `child ${preview(child.spec.id)} would make more than ${maxRestarts} restarts in ${within} ms`;
    log(
      "error",
      { ...this.fieldsFor(child), ...reasonFields(reason) },
      `Supervisor ${process.describe()} gives up: ${why}`,
    );
    noteGiveUp(process, why, child.spec.id, reason, child.giveUp);
    this.ending = "gave_up";
    this.instance.stop("shutdown");
    return false;
  }

  /** A handler that waits for its own removal would hold that up until it was killed. The removal goes on. */
  protected refuseOwnEnd({ process }: Child): void {
    const request = this.instance.message;
    if (process === null || !isCall(request)) return;
    const { caller } = request;
    if (isLocal(caller) && caller.waiting === request && stopWaitsFor(process, caller))
      request.fail(ownEndError("The wait for terminateChild, which goes on,", caller));
  }

  /** Logs a restart, and says whether it may begin at once. If not, a notice comes at the end of the backoff. */
  protected planRestart(
    child: Child,
    reason: unknown,
    backoff: Required<Backoff> | null = child.spec.backoff,
  ): boolean {
    child.cause = reason;
    const delay = backoff === null ? 0 : child.backOff(backoff);
    const when = delay === 0 ? "" : ` in ${Math.round(delay)} ms`;
    const what = `restarts child ${preview(child.spec.id)}${when}, after ${preview(reason)}`;
    log("info", this.fieldsFor(child), `Supervisor ${this.instance.process.describe()} ${what}`);
    return backoff === null;
  }

  private fieldsFor(child: Child): object {
    return { supervisor: this.instance.process.toString(), child: child.spec.id };
  }

  /** Only a supervisor that was killed still has children here. */
  onExit(): void {
    const { instance } = this;
    const orphans: Process[] = [];
    for (const child of this.children()) {
      if (child.process !== null) orphans.push(child.process);
      // A supervisor is killed as it stops when its time is up, and then its children's time is up too.
      if (instance.isStopping) child.process?.endQuietly("killed");
      child.askToStop();
    }
    orphansOf.set(instance.process, orphans);
    this.all.clear();
  }
}

type Calls<S> = Record<string, (instance: Instance<S>, payload: never) => unknown>;

/** The server that a kind of supervisor is. */
export function supervisorCode<S extends Supervision>(
  name: string,
  init: (arg: never, instance: Instance) => S | Steps<S>,
  calls: Calls<S>,
): Code {
  return compile({
    name,
    init,
    calls: { ...calls, children: ({ state }: Instance<S>) => state.describeChildren() },
    info({ state, process }: Instance<S>, message: unknown): unknown {
      if (isInstance(message, Notice)) return message.stale ? undefined : state.onNotice(message);
      if (typeOf(message) !== "EXIT") unhandled(process, message, "a supervisor takes only requests");
    },
    terminate: ({ state }: Instance<S>) => state.stopChildren(),
    formatState: (state: S) => state.describeChildren(),
  });
}
