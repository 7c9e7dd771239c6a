/** A node's place on NATS: its name, its routes to the others, and how it finds them. */

import { BeamishError } from "@beamish/actors";
import { log, preview, Recent, realNow, reasonFields } from "@beamish/actors/util";
import type { KvOptions } from "@nats-io/kv";
import type { Msg, NatsConnection } from "@nats-io/transport-node";
import type { Route } from "../connection/route.ts";
import { Lease } from "../global/lease.ts";
import { claimName, type NameContest, nameLeaseFor, nameLost, type Presence } from "../node/claim-name.ts";
import { isClusterWideName } from "../node/names.ts";
import { type Member, type Network, StoreRefusal } from "../node/network.ts";
import { briefly, pause } from "../node/pause.ts";
import { Bucket, type BucketAccess } from "./bucket.ts";
import { denialIn, hasNoResponders, lacksJetStream } from "./errors.ts";
import { Subjects } from "./subjects.ts";

/** Far below the 64 MiB at which a server drops a slow client, even with many nodes sending to one. */
const WINDOW = 2 * 1024 * 1024;
/** How long an answer that should come at once is waited for. */
const BRIEF_MS = 1000;
/** The names of nodes that crashed and never came back are cleared away after this long. */
const A_DAY = 86_400_000;
/** Time for the servers to give a silent leader up, and elect another. */
const ELECTIONS_MS = 20_000;
const ROUTES_KEPT = 1000;
/** How often a node says that it is there. When one has missed two turns, the server is asked whether it is gone. */
const ANNOUNCE_MS = 250;

export interface ClusterSettings {
  readonly cluster: string;
  readonly bucket: Partial<KvOptions>;
}

export class NatsNetwork implements Network {
  readonly kind = "NATS";
  readonly store: Bucket;
  private readonly client: NatsConnection;
  private readonly member: Member;
  private readonly subjects: Subjects;
  private readonly nodeNames: Bucket;
  private readonly lease: Lease;
  private readonly routes = new Map<string, Route>();
  private readonly announced = new Recent<string>(2 * ANNOUNCE_MS, realNow);
  /** The nodes that are overdue, and that the server is being asked about. */
  private readonly suspects = new Set<string>();
  private readonly leaving = new AbortController();
  private connected = true;
  private joined = false;
  private denial: BeamishError | undefined;

  constructor(jetStream: Omit<BucketAccess, "isConnected">, { cluster, bucket }: ClusterSettings, member: Member) {
    const access = { ...jetStream, isConnected: () => this.connected };
    this.client = jetStream.client;
    this.member = member;
    this.subjects = new Subjects(cluster);
    this.store = new Bucket(access, `beamish_names_${cluster}`, bucket);
    this.nodeNames = new Bucket(access, `beamish_nodes_${cluster}`, { ...bucket, ttl: A_DAY });
    this.lease = new Lease(this.nodeNames, member.name, nameLeaseFor(member.heartbeatTimeout));
  }

  get server(): string | undefined {
    return this.connected ? this.client.getServer() : undefined;
  }

  get leaseFailure(): Error | undefined {
    return this.store.failure ?? this.nodeNames.failure;
  }

  async join(): Promise<void> {
    const { member, subjects } = this;
    void this.followStatus();
    this.listen(subjects.claim(this.lease.id), (message) => message.respond());
    await this.assertAllowed();
    // Asking itself shows whether it may answer. If it can't, a rival for its name would wait for ever.
    await this.ask(subjects.claim(this.lease.id));
    await this.assertAllowed();
    const contest: NameContest = { acquire: (gone) => this.acquireName(gone), holder: () => this.holderOfName() };
    await claimName(member.name, contest, this.leaving.signal);
    void this.lease.keep(this.leaving.signal).then((lost) => {
      if (lost) member.fail(nameLost(member.name));
    });

    this.listen(subjects.node(member.name), (message) => message.respond());
    this.listen(subjects.packets(member.name), ({ subject, data }) => {
      const from = subjects.senderOf(subject);
      const route = this.routeFor(from);
      if (route !== undefined) member.receive(from, route, data);
    });
    this.listen(subjects.presence(), ({ subject }) => {
      const from = subjects.senderOf(subject);
      this.announced.add(from);
      void member.meet(from);
    });
    // A node ignores a packet from itself, so this only asks the server whether it may send any.
    this.publish(subjects.packets(member.name, member.name));
    this.publish(subjects.presence(member.name));
    await this.assertAllowed();
    this.joined = true;
    member.attach(this);
    void this.keepAnnouncing();
    // A node that is frozen must not hold up the start. It is met when it wakes.
    const meetings = this.nodeNames.keys().then((names) => Promise.all(names.map((name) => member.meet(name))));
    await briefly(meetings, 2 * BRIEF_MS);
  }

  /** The server refuses a subscription or a publication only afterwards, but before it answers a later ping. */
  private async assertAllowed(): Promise<void> {
    await this.client.flush();
    await pause(0, this.leaving.signal);
    if (this.denial === undefined) return;
    await this.lease.release();
    throw this.denial;
  }

  /** A node that others can't reach, or that can't reach them, must not run: it would win names, and serve nobody. */
  private noteError(error: unknown, what: string): void {
    const { member } = this;
    const denial = denialIn(error);
    // The bucket reports these, and once, not for each try.
    if (denial !== undefined && /^\$(KV|JS\.API)\./.test(denial.subject)) return;
    // Later on, a reply may be refused only because the node that asked has an inbox of its own kind.
    const isVital = ({ subject, message }: NonNullable<typeof denial>): boolean =>
      !this.joined || this.subjects.includes(subject) || /Subscription/.test(message);
    if (denial === undefined || !isVital(denial)) {
      log("warn", { node: member.name, ...reasonFields(error) }, `${what} ${preview(error)}`);
      return;
    }
    const why = `Node ${preview(member.name)} lacks a permission that it needs on NATS: ${denial.message}`;
    this.denial ??= new BeamishError("noconnection", why, { cause: denial });
    if (this.joined) member.fail(this.denial);
  }

  /** It is asked on the way out, so one that doesn't is given up for good. */
  async isAnswering(): Promise<boolean> {
    if (this.connected && !(await briefly(this.client.flush(), 3 * BRIEF_MS))) this.connected = false;
    return this.connected;
  }

  async leave(): Promise<void> {
    this.leaving.abort();
    await this.lease.release();
    if (this.connected) await briefly(this.client.flush(), BRIEF_MS);
    await this.close();
  }

  async close(): Promise<void> {
    this.leaving.abort();
    this.connected = false;
    await briefly(this.client.close(), BRIEF_MS);
  }

  async isAbsent(node: string): Promise<boolean> {
    return this.connected && (await this.ask(this.subjects.node(node))) === "absent";
  }

  routeTo(node: string): Route | undefined {
    return this.connected ? this.routeFor(node) : undefined;
  }

  private routeFor(node: string): Route | undefined {
    const known = this.routes.get(node);
    if (known !== undefined || !isClusterWideName(node)) return known;
    const subject = this.subjects.packets(node, this.member.name);
    const route: Route = {
      largestPacket: Math.min(this.client.info?.max_payload ?? WINDOW / 4, WINDOW / 4),
      window: WINDOW,
      heartbeatTimeout: this.member.heartbeatTimeout,
      transmit: (packet) => this.publish(subject, packet),
      probe: (absent) => void this.isAbsent(node).then((isAbsent) => isAbsent && absent()),
    };
    if (this.routes.size >= ROUTES_KEPT) this.routes.clear();
    this.routes.set(node, route);
    return route;
  }

  private async holderOfName(): ReturnType<NameContest["holder"]> {
    const id = this.lease.rival?.id;
    return id === undefined ? undefined : { id, presence: await this.ask(this.subjects.claim(id)) };
  }

  /** Requests go unanswered while the servers elect a leader, and a deploy may well meet that. */
  private async acquireName(gone: string | undefined): Promise<boolean> {
    const { signal } = this.leaving;
    for (const began = realNow(); ; await pause(BRIEF_MS / 4, signal)) {
      try {
        return await this.lease.acquire(gone);
      } catch (error) {
        if (this.denial !== undefined) throw this.denial;
        const isFinal = error instanceof StoreRefusal || lacksJetStream(error) || this.client.isClosed();
        if (isFinal || signal.aborted || realNow() - began > ELECTIONS_MS) throw error;
      }
    }
  }

  private async ask(subject: string): Promise<Presence> {
    try {
      await this.client.request(subject, undefined, { timeout: BRIEF_MS });
      return "present";
    } catch (error) {
      return hasNoResponders(error) ? "absent" : "silent";
    }
  }

  private async keepAnnouncing(): Promise<void> {
    while (!this.leaving.signal.aborted) {
      this.announce();
      for (const node of this.member.peers()) void this.askIfOverdue(node);
      await pause(Math.min(this.member.heartbeatTimeout / 4, ANNOUNCE_MS), this.leaving.signal);
    }
  }

  /** The server drops a node's subscriptions as soon as its socket closes, long before its heartbeats are missed. */
  private async askIfOverdue(node: string): Promise<void> {
    const { announced, suspects } = this;
    if (announced.isRecent(node) || suspects.has(node)) return;
    suspects.add(node);
    // It may have come back while the answer was on its way.
    if ((await this.isAbsent(node)) && !announced.isRecent(node)) this.member.absent(node);
    suspects.delete(node);
  }

  private announce(): void {
    if (this.joined) this.publish(this.subjects.presence(this.member.name));
  }

  private async followStatus(): Promise<void> {
    const { member } = this;
    const fields = { node: member.name };
    for await (const status of this.client.status()) {
      if (this.leaving.signal.aborted) return;
      if (status.type === "disconnect") {
        this.connected = false;
        log("warn", fields, `Node ${preview(member.name)} lost its NATS server, and is reconnecting`);
        member.interrupted();
      } else if (status.type === "reconnect") {
        this.connected = true;
        // The next server may allow smaller packets.
        this.routes.clear();
        log("info", fields, `Node ${preview(member.name)} has reconnected to NATS`);
        this.announce();
      } else if (status.type === "error") {
        this.noteError(status.error, "NATS reports");
      } else if (status.type === "ldm" && this.client.getServers().length > 1) {
        log("info", fields, `Node ${preview(member.name)} leaves its NATS server, which is about to shut down`);
        void this.moveOn();
      }
    }
    const cause = await this.client.closed();
    if (this.leaving.signal.aborted) return;
    member.fail(new BeamishError("noconnection", `The NATS client has given up: ${preview(cause)}`, { cause }));
  }

  /** What has been sent is delivered first, since the server is still working. */
  private async moveOn(): Promise<void> {
    await briefly(this.client.flush(), BRIEF_MS);
    if (!this.leaving.signal.aborted && this.connected) await this.client.reconnect().catch(() => {});
  }

  private listen(subject: string, handle: (message: Msg) => unknown): void {
    this.client.subscribe(subject, {
      callback: (error, message) => {
        try {
          if (error !== null) throw error;
          handle(message);
        } catch (cause) {
          this.noteError(cause, `The subscription to ${subject} failed:`);
        }
      },
    });
  }

  private publish(subject: string, packet?: Uint8Array): void {
    try {
      if (this.connected) this.client.publish(subject, packet);
    } catch {
      // As with any packet that is lost, the other node finds the gap.
    }
  }
}
