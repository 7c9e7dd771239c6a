/**
 * A _candidate_ is a server that tries for a global name's lease, and each try is a _look_. While it has the lease, it
 * is the parent of the _owner_, which is the user's process that has the name. Until then it is a _standby_.
 */

import { BeamishError, type Steps, type Timer } from "@beamish/actors";
import { type ExitHook, InternalMessage, Operation, type Process } from "@beamish/actors/internal";
import { backoff, hasCode, log, preview, realNow } from "@beamish/actors/util";
import { Child, checkSpec, type Instance, Notice } from "@beamish/otp/internal";
import type { Standing } from "../node/global-names.ts";
import { type Store, StoreRefusal } from "../node/network.ts";
import { thisNode } from "../node/node.ts";
import type { SingletonHealth, SingletonSpec } from "../types.ts";
import { Leadership } from "./leadership.ts";
import { ASK_AT, KILL_AT, Lease } from "./lease.ts";

const DEFAULT_LEASE = 10_000;
/** Nothing can be renewed while the servers elect a leader, which takes up to 9 s, and an owner bears 60% of its lease. */
const DEFAULT_REPLICATED_LEASE = 30_000;
const LOOKS_IN_A_LEASE = 10;
/** An owner's lease is given back just after it has gone. The time to the next look doubles from this. */
const FIRST_HURRIED_LOOK_MS = 2;

const LOOK = new InternalMessage();
const LAPSED = new InternalMessage();

export class Candidate implements Standing, ExitHook {
  readonly name: string;
  readonly process: Process;
  private readonly node = thisNode();
  private readonly spec: SingletonSpec;
  private readonly instance: Instance;
  private readonly store: Store;
  /** Made once the store has been reached, as the default duration depends on that. */
  private lease: Lease | null = null;
  private leadership: Leadership | null = null;
  private nextLook: Timer | null = null;
  /** How often it has looked since the name lost its owner. The first looks come sooner than usual. */
  private looksSinceLoss = Infinity;
  /** The wait for the store's answer, which a stop cuts short. */
  private looking: Operation<boolean> | null = null;

  constructor(spec: SingletonSpec, instance: Instance) {
    const { node } = this;
    const { process } = instance;
    const where = `Singleton ${preview(spec.name)}`;
    if (node.network === null) {
      throw new BeamishError(
        "noconnection",
        `${where}: a global name needs a node with a transport; see \`startNode\``,
      );
    }
    this.name = spec.name;
    this.process = process;
    this.spec = spec;
    this.instance = instance;
    this.store = node.network.store;
    node.addDependent(where, process);
    instance.self.trapExits();
    process.watch(this);
    process.watch({ onExit: node.globalNames.onChange(spec.name, () => this.onChange()) });
    node.globalNames.stand(this);
    instance.children = () => (this.leadership?.child.process ? [this.leadership.child.process] : []);
    instance.onAskedToStop = () => {
      this.looking?.resolve(false);
      // An owner that hangs in init would otherwise keep the stop waiting for ever.
      if (this.leadership?.child.status === "starting") this.leadership.child.askToStop();
    };
  }

  get status(): object {
    return { name: this.name, token: this.health().token };
  }

  health(): SingletonHealth {
    const { name, lease, leadership } = this;
    // After a freeze, this may be asked before the turn that would kill the owner.
    if (lease === null || leadership === null || lease.spent >= KILL_AT)
      return { name, role: "standby", token: undefined, leaseLeft: undefined };
    return { name, role: "owner", token: lease.token, leaseLeft: Math.max(Math.round(lease.timeAt(1) - realNow()), 0) };
  }

  /** An outage is waited out. But a store that refuses would leave the name without an owner for good, unnoticed. */
  *begin(): Steps {
    try {
      yield* this.look();
    } catch (cause) {
      if (!(cause instanceof StoreRefusal)) throw cause;
      throw new BeamishError("noconnection", `Singleton ${preview(this.name)} can't keep a lease. ${cause.message}`, {
        cause,
      });
    }
  }

  *handle(message: unknown): Steps {
    if (message === LOOK) yield* this.lookAgain();
    else if (message instanceof Notice && !message.stale) this.instance.stop(message.reason);
    else if (message === LAPSED) {
      const { name } = this;
      log("warn", { globalName: name }, `The owner of ${preview(name)} stops: its lease could not be renewed`);
      yield* this.stepDown();
      this.lookLater();
    }
  }

  private *lookAgain(): Steps {
    try {
      yield* this.look();
    } catch (error) {
      // The store has logged it, and an operator may yet mend it.
      if (!(error instanceof StoreRefusal)) throw error;
      this.lookLater();
    }
  }

  private *look(): Steps {
    if (this.instance.isStopping || this.leadership !== null) return;
    const looking = new Operation<boolean>();
    this.looking = looking;
    this.acquire().then(
      (won) => looking.resolve(won),
      (error) => (error instanceof StoreRefusal ? looking.reject(error) : looking.resolve(false)),
    );
    const won = yield* looking;
    const { lease } = this;
    // The answer may have come too late to be of use.
    if (won && lease !== null && lease.spent < ASK_AT && !this.instance.isStopping) yield* this.becomeOwner(lease);
    else this.lookLater();
  }

  private async acquire(): Promise<boolean> {
    const { replicas } = await this.store.open();
    if (this.instance.isStopping || !this.process.alive) return false;
    const duration = this.spec.lease ?? (replicas > 1 ? DEFAULT_REPLICATED_LEASE : DEFAULT_LEASE);
    this.lease ??= new Lease(this.store, this.name, duration);
    return this.lease.acquire();
  }

  private lookLater(): void {
    const { process } = this;
    const usual = (this.lease?.duration ?? this.spec.lease ?? DEFAULT_LEASE) / LOOKS_IN_A_LEASE;
    this.nextLook?.cancel();
    // With jitter, as every standby hears of a loss at the same moment.
    const delay = backoff(this.looksSinceLoss++, FIRST_HURRIED_LOOK_MS, usual, process.runtime.random);
    this.nextLook = process.after(delay, () => process.post(LOOK));
  }

  /** An owner or a candidate has come or gone. If that leaves the name without an owner, its lease is about to be free. */
  private onChange(): void {
    const isOwned = this.node.globalNames.ownerOf(this.name) !== undefined;
    this.looksSinceLoss = isOwned ? Infinity : 0;
    if (!isOwned && this.leadership === null && !this.looking?.pending) this.lookLater();
  }

  private *becomeOwner(lease: Lease): Steps {
    const { spec, instance, process } = this;
    try {
      const child = new Child(checkSpec("Singleton: what `child` returns", spec.child(lease.token)), process);
      this.leadership = new Leadership(lease, child, () => process.post(LAPSED));
      const launch = this.leadership.start();
      if (child.process !== null) this.node.globalNames.own(spec.name, child.process, lease.token);
      yield* launch;
    } catch (error) {
      if (this.leadership?.lapsed || instance.isStopping) return;
      yield* this.stepDown();
      throw hasCode(error, "start_failed") ? error.cause : error;
    }
  }

  /** The lease is renewed until the owner is gone, and only then given back. */
  *stepDown(): Steps {
    if (this.leadership !== null) yield* this.leadership.stopOwner(this.process);
    this.leadership?.end();
    const { lease } = this;
    this.leadership = this.lease = null;
    if (lease !== null) yield* this.instance.self.wait(lease.release());
  }

  /** Only a candidate that was killed still has a lease here. */
  onExit(): void {
    const { leadership, lease } = this;
    void Promise.resolve(leadership?.killOwner()).then(() => {
      leadership?.end();
      return lease?.release();
    });
  }
}
