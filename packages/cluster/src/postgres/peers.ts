/**
 * The other nodes, as one uplink knows them. All that it believes of them comes from their rows and from the server, and
 * nothing from a notification that isn't sealed.
 */

import { log, preview, realNow } from "@beamish/actors/util";
import type { Route } from "../connection/route.ts";
import { complaints } from "../node/complaints.ts";
import { isClusterWideName } from "../node/names.ts";
import type { Member } from "../node/network.ts";
import { Batcher } from "./batcher.ts";
import type { NodeRow, NodeTable } from "./node-table.ts";
import { channelOf, LARGEST_PACKET, type Seal } from "./seal.ts";
import type { Uplink } from "./uplink.ts";

/** How often the roster is read, and so how long a death goes unnoticed. */
export const LOOK_MS = 250;
/** What is on its way lies in the server's one queue, in the way of all other nodes' packets. */
const WINDOW = 1024 * 1024;

interface Peer {
  readonly name: string;
  readonly pid: number;
  readonly channel: string;
  readonly seal: Seal;
  readonly route: Route;
  isFresh: boolean;
  isExpired: boolean;
}

export class Peers {
  private readonly uplink: Uplink;
  private readonly table: NodeTable;
  private readonly member: Member;
  /** Each key in the table. One whose node has been absent is null for good, so that no seal ever begins again. */
  private byKey = new Map<string, Peer | null>();
  private byName = new Map<string, Peer>();
  private byPid = new Map<number, Peer>();
  /** Notifications from backends that are no known node's. A node that has just joined is known after the next look. */
  private held: [text: string, pid: number][] = [];
  private lookedAt = -Infinity;
  private readonly looks = new Batcher<() => void>(Infinity, (waiting) => this.lookFor(waiting));
  private readonly complain = complaints();

  constructor(uplink: Uplink, table: NodeTable, member: Member) {
    this.uplink = uplink;
    this.table = table;
    this.member = member;
    uplink.onNotification = (text, pid) => this.receive(text, pid);
  }

  /** Resolves after a look at the roster that begins later than this, or when the uplink has ended. */
  refresh(): Promise<void> {
    return new Promise((resolve) => this.looks.add(resolve));
  }

  /** A frozen node is left alone until it wakes, or each stop would wait for it to answer a hello. */
  meetAll(): Promise<unknown> {
    const awake = [...this.byName.values()].filter(({ isExpired }) => !isExpired);
    return Promise.all(awake.map(({ name }) => this.member.meet(name)));
  }

  async isAbsent(name: string): Promise<boolean> {
    await this.refresh();
    return !this.byName.has(name) && !this.uplink.signal.aborted;
  }

  routeTo(name: string): Route {
    return {
      largestPacket: LARGEST_PACKET,
      window: WINDOW,
      heartbeatTimeout: this.member.heartbeatTimeout,
      // With no peer there is no open connection, so it is a hello, perhaps to a node that has only just joined.
      transmit: (packet) => void (this.send(name, packet) || this.refresh().then(() => this.send(name, packet))),
      probe: (absent) => void this.isAbsent(name).then((isAbsent) => isAbsent && absent()),
      vouches: () => this.byName.get(name)?.isFresh === true && realNow() - this.lookedAt < 2 * LOOK_MS,
    };
  }

  private send(name: string, packet: Buffer): boolean {
    const peer = this.byName.get(name);
    if (peer !== undefined) this.uplink.notify(peer.channel, peer.seal.close(packet));
    return peer !== undefined;
  }

  private receive(text: string, pid: number): void {
    const peer = this.byPid.get(pid);
    if (peer !== undefined) this.deliver(peer, text);
    else if (this.held.push([text, pid]) === 1) void this.refresh();
  }

  private deliver({ name, seal, route }: Peer, text: string): void {
    try {
      this.member.receive(name, route, seal.open(text));
    } catch (error) {
      this.complain({ node: name }, `Dropped a malformed notification from node ${preview(name)}. ${preview(error)}`);
    }
  }

  /** The server sends what was notified before it answers, so a node's last packets come before the news of its end. */
  private async lookFor(waiting: (() => void)[]): Promise<void> {
    const { uplink, member } = this;
    const heldBefore = this.held.length;
    try {
      const rows = await this.table.readAll(uplink.packets, member.heartbeatTimeout / 4 - LOOK_MS);
      uplink.signal.throwIfAborted();
      this.lookedAt = realNow();
      if (rows !== undefined) this.follow(rows);
      this.releaseHeld(heldBefore);
    } catch (error) {
      uplink.close(error as Error);
    }
    for (const resolve of waiting) resolve();
  }

  private follow(rows: readonly NodeRow[]): void {
    const { uplink, member, byName: before } = this;
    const others = rows.filter(({ publicKey }) => publicKey !== uplink.keys.publicKey);
    if (others.length === rows.length) throw new Error("its row in the table of nodes has been taken or deleted");
    this.byKey = new Map(others.map((row) => [row.publicKey, this.peerFor(row)]));
    const peers = [...this.byKey.values()].filter((peer) => peer !== null);
    this.byName = new Map(peers.map((peer) => [peer.name, peer]));
    this.byPid = new Map(peers.map((peer) => [peer.pid, peer]));
    for (const [name, peer] of before) {
      if (!this.byName.has(name)) member.absent(name);
      else if (this.byName.get(name) !== peer) member.returned(name);
    }
  }

  private peerFor({ name, publicKey, pid, isPresent, isFresh, isExpired }: NodeRow): Peer | null {
    const known = this.byKey.get(publicKey);
    if (known === null || !isPresent || !isClusterWideName(name)) return null;
    if (known !== undefined) return Object.assign(known, { isFresh, isExpired });
    try {
      const seal = this.uplink.keys.sealWith(publicKey);
      return { name, pid, channel: channelOf(publicKey), seal, route: this.routeTo(name), isFresh, isExpired };
    } catch (error) {
      log("warn", { node: name }, `Node ${preview(name)} is left out, as its row has no valid key. ${preview(error)}`);
      return null;
    }
  }

  /** The first `heldBefore` came before the last look began, which would have found their node if they had one. */
  private releaseHeld(heldBefore: number): void {
    const { held } = this;
    this.held = [];
    for (const [index, [text, pid]] of held.entries()) {
      if (index >= heldBefore || this.byPid.has(pid)) this.receive(text, pid);
      else this.complain({ backend: pid }, `Dropped a notification from backend ${pid}, which is no node's`);
    }
  }
}
