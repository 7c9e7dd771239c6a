/** A node's place on PostgreSQL. It makes an uplink, claims its name there, and does both again whenever that ends. */

import { BeamishError } from "@beamish/actors";
import { backoff, hasCode, log, preview } from "@beamish/actors/util";
import type { Route } from "../connection/route.ts";
import { renewalIntervalOf } from "../global/lease.ts";
import { claimName, nameLost } from "../node/claim-name.ts";
import type { Member, Network } from "../node/network.ts";
import { briefly, pause } from "../node/pause.ts";
import { explain } from "./errors.ts";
import { type Database, LeaseTable } from "./lease-table.ts";
import { Identity, NodeTable } from "./node-table.ts";
import { LOOK_MS, Peers } from "./peers.ts";
import { openTables } from "./tables.ts";
import { noteServer } from "./term.ts";
import type { Uplink } from "./uplink.ts";

/** How long an answer that should come at once is waited for. */
const BRIEF_MS = 1000;
const FIRST_REDIAL_MS = 100;
/** Short, since an owner must be back before its lease lapses. */
const LONGEST_REDIAL_MS = 1000;

export interface ClusterSettings {
  readonly cluster: string;
  readonly schema: string | undefined;
}

/** What the node has while it is connected and holds its name. */
interface Joined extends Database {
  readonly uplink: Uplink;
  readonly nodes: NodeTable;
  readonly peers: Peers;
}

export class PostgresNetwork implements Network {
  readonly kind = "PostgreSQL";
  readonly store: LeaseTable;
  outage: string | undefined = undefined;
  private readonly newUplink: () => Uplink;
  private readonly schema: string | undefined;
  private readonly member: Member;
  private readonly identity: Identity;
  private readonly leaving = new AbortController();
  /** The latest, which may still be connecting, or have ended. */
  private uplink: Uplink | undefined;
  private joined: Joined | undefined;

  constructor(newUplink: () => Uplink, { cluster, schema }: ClusterSettings, member: Member) {
    this.newUplink = newUplink;
    this.schema = schema;
    this.member = member;
    this.identity = new Identity(cluster, member);
    this.store = new LeaseTable(cluster, () => this.joined);
  }

  get server(): string | undefined {
    return this.joined?.uplink.server;
  }

  get leaseFailure(): Error | undefined {
    return this.store.failure;
  }

  async join(): Promise<void> {
    const { peers } = await this.connect().catch((cause) => {
      if (cause instanceof BeamishError) throw cause;
      throw new BeamishError("noconnection", `startNode: can't connect to PostgreSQL: ${explain(cause)}`, { cause });
    });
    this.member.attach(this);
    // A node that is frozen must not hold up the start. It is met when it wakes.
    await briefly(
      peers.refresh().then(() => peers.meetAll()),
      2 * BRIEF_MS,
    );
  }

  routeTo(node: string): Route | undefined {
    return this.joined?.peers.routeTo(node);
  }

  async isAbsent(node: string): Promise<boolean> {
    return (await this.joined?.peers.isAbsent(node)) ?? false;
  }

  /** It is asked on the way out, so one that doesn't is given up for good. */
  async isAnswering(): Promise<boolean> {
    if (this.joined === undefined || !(await briefly(this.joined.peers.refresh(), 3 * BRIEF_MS))) this.close();
    return this.joined !== undefined;
  }

  async leave(): Promise<void> {
    const { joined } = this;
    this.leaving.abort();
    const release = async (): Promise<void> => {
      await joined?.uplink.flushed();
      await joined?.nodes.release();
    };
    await briefly(release(), 2 * BRIEF_MS);
    this.close();
  }

  close(): void {
    this.leaving.abort();
    this.uplink?.close(new Error("the node has stopped"));
  }

  private async connect(): Promise<Joined> {
    const { member, identity } = this;
    this.leaving.signal.throwIfAborted();
    const uplink = this.newUplink();
    const { leases, signal } = uplink;
    this.uplink = uplink;
    try {
      await uplink.connect();
      const address = await uplink.listen();
      const tables = await openTables(leases, this.schema);
      await noteServer(leases, tables);
      const nodes = new NodeTable(leases, tables, identity, address);
      await nodes.sweep();
      await claimName(member.name, nodes, signal);
      signal.throwIfAborted();
      this.joined = { uplink, leases, tables, nodes, peers: new Peers(uplink, nodes, member) };
    } catch (error) {
      uplink.close(error as Error);
      throw error;
    }
    signal.addEventListener("abort", () => this.onLoss(signal.reason));
    void this.keepName(this.joined);
    void this.keepLooking(this.joined);
    return this.joined;
  }

  /** If the name has been taken, this changes nothing, and the next look at the roster shows it. */
  private async keepName({ uplink, nodes }: Joined): Promise<void> {
    const interval = renewalIntervalOf(this.identity.lease);
    for (await pause(interval, uplink.signal); !uplink.signal.aborted; await pause(interval, uplink.signal)) {
      await nodes.renew().catch((error) => uplink.close(error));
    }
  }

  private async keepLooking({ uplink, peers }: Joined): Promise<void> {
    for (; !uplink.signal.aborted; await pause(LOOK_MS, uplink.signal)) {
      await peers.refresh();
      void peers.meetAll();
    }
  }

  private onLoss(cause: unknown): void {
    this.joined = undefined;
    if (this.leaving.signal.aborted) return;
    this.noteOutage("lost its PostgreSQL server, and is reconnecting", cause);
    this.member.interrupted();
    void this.reconnect();
  }

  /** Whatever is wrong, an operator may yet mend it. Only a name that another node has is gone for good. */
  private async reconnect(): Promise<void> {
    const { member, leaving } = this;
    let tries = 0;
    const breathe = (): Promise<void> =>
      pause(backoff(tries++, FIRST_REDIAL_MS, LONGEST_REDIAL_MS, Math.random), leaving.signal);
    for (await breathe(); !leaving.signal.aborted; await breathe()) {
      try {
        await this.connect();
        this.outage = undefined;
        log("info", { node: member.name }, `Node ${preview(member.name)} has reconnected to PostgreSQL`);
        return;
      } catch (error) {
        if (hasCode(error, "name_taken")) return member.fail(nameLost(member.name));
        if (!leaving.signal.aborted) this.noteOutage("can't reconnect to PostgreSQL yet", error);
      }
    }
  }

  /** Each reason is logged once, however often it is met in a row. */
  private noteOutage(what: string, cause: unknown): void {
    const { name } = this.member;
    const why = explain(cause);
    if (why !== this.outage) log("warn", { node: name }, `Node ${preview(name)} ${what}: ${why}`);
    this.outage = why;
  }
}
