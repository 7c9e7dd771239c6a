/** A candidate for a global name. It is a server that waits for the lease, and while it has that, parents the owner. */

import { BeamishError, type Op, type Steps } from "@beamish/actors";
import { attempt, type ExitHook, InternalMessage } from "@beamish/actors/internal";
import { checkFunction, checkObject, checkOptions, log, preview } from "@beamish/actors/util";
import type { ChildOptions, ChildSpec, StartOptions } from "@beamish/otp";
import { BaseHandle, Child, checkSpec, compile, type Instance, Notice, ServerDefinition } from "@beamish/otp/internal";
import { checkFailureTimeout } from "../node/keeper.ts";
import { checkClusterWideName } from "../node/names.ts";
import type { Store } from "../node/network.ts";
import { thisNode } from "../node/node.ts";
import type { SingletonApi, SingletonSpec } from "../types.ts";
import { ASK_AT, Leadership } from "./leadership.ts";
import { Lease } from "./lease.ts";

const DEFAULT_LEASE = 10_000;
const AN_HOUR = 3_600_000;
const LOOKS_IN_A_LEASE = 10;

const LOOK = new InternalMessage();
const LAPSED = new InternalMessage();

interface Plan extends SingletonSpec {
  readonly lease: number;
}

class Candidate implements ExitHook {
  private readonly node = thisNode();
  private readonly plan: Plan;
  private readonly instance: Instance;
  private readonly store: Store;
  private lease: Lease;
  private leadership: Leadership | null = null;

  constructor(plan: Plan, instance: Instance) {
    const where = `Singleton ${preview(plan.name)}`;
    if (this.node.network === null) {
      throw new BeamishError(
        "noconnection",
        `${where}: a global name needs a node with a transport; see \`startNode\``,
      );
    }
    this.plan = plan;
    this.instance = instance;
    this.store = this.node.network.store;
    this.lease = new Lease(this.store, plan.name, plan.lease);
    this.node.addDependent(where, instance.process);
    instance.self.trapExits();
    instance.process.watch(this);
    instance.children = () => (this.leadership?.child.process ? [this.leadership.child.process] : []);
    // An owner that hangs in init would otherwise keep the stop waiting for ever.
    instance.onStopQueued = () => {
      if (this.leadership?.child.status === "starting") this.leadership.child.askToStop();
    };
  }

  get status(): object {
    return { name: this.plan.name, token: this.leadership === null ? undefined : this.lease.token };
  }

  *handle(message: unknown): Steps {
    if (message === LOOK) yield* this.look();
    else if (message instanceof Notice && !message.stale) this.instance.stop(message.reason);
    else if (message === LAPSED) {
      const { name } = this.plan;
      log("warn", { globalName: name }, `The owner of ${preview(name)} stops: its lease could not be renewed`);
      yield* this.stepDown();
      this.lease = new Lease(this.store, name, this.plan.lease);
      this.lookLater();
    }
  }

  *look(): Steps {
    const won = yield* this.instance.self.wait(this.lease.acquire().catch(() => false));
    // The answer may have come too late to be of use.
    if (won && this.lease.spent < ASK_AT && !this.instance.stopQueued) yield* this.becomeOwner();
    else this.lookLater();
  }

  private lookLater(): void {
    const { process } = this.instance;
    process.after(this.plan.lease / LOOKS_IN_A_LEASE, () => process.post(LOOK));
  }

  private *becomeOwner(): Steps {
    const { plan, lease, instance } = this;
    try {
      const child = new Child(checkSpec("Singleton: what `child` returns", plan.child(lease.token)), instance.process);
      this.leadership = new Leadership(lease, child, () => instance.process.post(LAPSED));
      const launch = this.leadership.start();
      if (child.process !== null) this.node.own(plan.name, child.process, lease.token);
      yield* launch;
    } catch (error) {
      if (this.leadership?.lapsed || instance.stopQueued) return;
      yield* this.stepDown();
      throw error instanceof BeamishError && error.code === "start_failed" ? error.cause : error;
    }
  }

  /** The lease is renewed until the owner is gone, and only then given back. */
  *stepDown(): Steps {
    if (this.leadership !== null) yield* this.leadership.stopOwner(this.instance.process);
    this.leadership?.end();
    this.leadership = null;
    yield* this.instance.self.wait(this.lease.release());
  }

  /** Only a candidate that was killed is still the leader here. */
  onExit(): void {
    const { leadership, lease } = this;
    void leadership?.killOwner().then(() => {
      leadership.end();
      return lease.release();
    });
  }
}

const code = compile({
  name: "Singleton",
  *init(plan: Plan, instance: Instance): Steps<Candidate> {
    const candidate = new Candidate(plan, instance);
    yield* candidate.look();
    return candidate;
  },
  info: ({ state }: Instance<Candidate>, message: unknown) => state.handle(message),
  terminate: ({ state }: Instance<Candidate>) => state.stepDown(),
  formatState: (state: Candidate) => state.status,
});

function checkPlan(spec: SingletonSpec): Plan {
  checkOptions("Singleton", spec, ["name", "child", "lease"]);
  return {
    name: checkClusterWideName("Singleton: name", spec.name),
    child: checkFunction("Singleton: child", spec.child),
    lease: checkFailureTimeout("Singleton: lease", spec.lease ?? DEFAULT_LEASE, AN_HOUR),
  };
}

const definition = new ServerDefinition(code, (address) => new BaseHandle(address));

function start(spec: SingletonSpec, options?: StartOptions): Op<BaseHandle> {
  return attempt(() => definition.start(checkPlan(spec), options));
}

function child(spec: SingletonSpec, options: ChildOptions = {}): ChildSpec<BaseHandle> {
  const plan = checkPlan(spec);
  checkObject("Singleton.child: options", options);
  // The owner's own spec says how long it gets to stop.
  return definition.child(plan, { ...options, id: options.id ?? plan.name, shutdown: options.shutdown ?? Infinity });
}

/** A process with a global name, which runs on one node at a time. Start it on every node that may take over. */
export const Singleton = { start, child } as SingletonApi;
