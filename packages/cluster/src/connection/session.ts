/**
 * An ordered stream of batches over a route that may lose packets. Nothing is ever sent twice: what arrives is a prefix
 * of what was sent, and the first sign of a loss ends the session.
 *
 * - Each end picks a random tag, and a packet counts only if it has both. So nothing from an earlier session, or for an
 *   earlier life of a node, gets into this one.
 * - It opens on a `welcome` with its own tag, which can't be stale. Both ends may say `hello` at once.
 * - Every packet says how many came before it, so a ping shows the loss of the last one too.
 * - Silence is counted in this end's own ticks, so a node that was itself held up doesn't blame the other.
 */

import { randomInt } from "node:crypto";
import { inCleanContext, Queue, realClearTimeout, realSetTimeout } from "@beamish/actors/util";
import { LARGEST_MESSAGE, Malformed } from "../wire/format.ts";
import { HEADER_SIZE, type Header, Kind, packetFor, writeHeader } from "../wire/packet.ts";
import type { DownReason, Route } from "./route.ts";

/** A batch is sent as soon as it is this large. */
export const FULL_BATCH = 64 * 1024;
const ACK_AFTER = 128 * 1024;
const TICKS_IN_A_TIMEOUT = 4;
const LONGEST_TICK = 2 ** 31 - 1;

export interface SessionOwner {
  /** The batch starts at `start`. */
  onBatch(bytes: Buffer, start: number): void;
  onClose(reason: DownReason): void;
}

export class Session {
  state: "opening" | "open" | "closed" = "opening";
  private readonly tag = randomInt(1, 2 ** 32);
  private otherTag = 0;
  private readonly route: Route;
  private readonly maxBuffer: number;
  private readonly owner: SessionOwner;

  private backlog = new Queue<{ readonly kind: number; readonly packet: Buffer }>();
  private backlogBytes = 0;
  /** The sizes of the packets that have been sent and not acknowledged. */
  private readonly inFlight = new Queue<number>();
  private inFlightBytes = 0;
  private sent = 0;
  private waiters: { readonly until: number; readonly resolve: () => void }[] = [];

  private received = 0;
  private unacknowledgedBytes = 0;
  private pieces: Buffer[] = [];
  private piecesBytes = 0;

  private silentTicks = 0;
  private readonly ticker: NodeJS.Timeout | undefined;

  constructor(route: Route, maxBuffer: number, owner: SessionOwner) {
    this.route = route;
    this.maxBuffer = maxBuffer;
    this.owner = owner;
    if (route.heartbeatTimeout === Infinity) return;
    const interval = Math.min(route.heartbeatTimeout / TICKS_IN_A_TIMEOUT, LONGEST_TICK);
    this.ticker = realSetTimeout(inCleanContext, interval, () => this.tick()).unref();
  }

  get hasOpened(): boolean {
    return this.otherTag !== 0;
  }

  sayHello(): void {
    this.transmit(Kind.hello, packetFor(), 0);
    this.route.probe?.(() => {
      if (this.state === "opening") this.close("unreachable");
    });
  }

  // Sending

  /** Copies the batch. */
  write(batch: Buffer): void {
    const room = this.route.largestPacket - HEADER_SIZE;
    for (let start = 0; start < batch.length; start += room) {
      const packet = packetFor(batch.length <= room ? batch : batch.subarray(start, start + room));
      this.backlog.push({ kind: start + room < batch.length ? Kind.piece : Kind.data, packet });
      this.backlogBytes += packet.length;
    }
    if (this.backlogBytes + this.inFlightBytes > this.maxBuffer) this.close("overflow");
    else this.pump();
  }

  /** Resolves once the other node has taken all that has been written so far, or the session has ended. */
  drained(): Promise<void> {
    if (this.state === "closed" || this.backlog.size + this.inFlight.size === 0) return Promise.resolve();
    return new Promise((resolve) => {
      this.waiters.push({ until: this.sent + this.backlog.size, resolve });
      if (this.state === "open") this.transmit(Kind.ping);
    });
  }

  private pump(): void {
    const before = this.sent;
    while (this.state === "open" && this.backlog.size > 0 && this.inFlightBytes < this.route.window) {
      const { kind, packet } = this.backlog.shift();
      this.backlogBytes -= packet.length;
      this.inFlightBytes += packet.length;
      this.inFlight.push(packet.length);
      this.transmit(kind, packet);
      this.sent++;
    }
    if (this.waiters.length > 0 && this.sent > before) this.transmit(Kind.ping);
  }

  private transmit(kind: number, packet = packetFor(), to = this.otherTag): void {
    this.unacknowledgedBytes = 0;
    this.route.transmit(writeHeader(packet, { kind, from: this.tag, to, sent: this.sent, received: this.received }));
  }

  // Receiving

  /** Whether this packet shows that the other end has left this session for a new one. */
  isSupersededBy({ kind, from, to }: Header): boolean {
    const opens = kind === Kind.hello || (kind === Kind.welcome && to === this.tag);
    return opens && this.state === "open" && from !== this.otherTag;
  }

  accepts({ kind, from, to }: Header): boolean {
    return kind === Kind.hello || (to === this.tag && (this.state === "opening" || from === this.otherTag));
  }

  /** Throws for a packet that makes no sense. */
  receive(header: Header, packet: Buffer): void {
    const { kind } = header;
    if (kind === Kind.hello) this.transmit(Kind.welcome, packetFor(), header.from);
    else if (this.state === "opening") this.open(header);
    else if (kind === Kind.close) this.close("closed");
    else if (kind !== Kind.welcome) this.receiveInOrder(header, packet);
  }

  private open({ kind, from }: Header): void {
    if (kind !== Kind.welcome) return;
    this.state = "open";
    this.otherTag = from;
    this.silentTicks = 0;
    this.transmit(Kind.welcome);
    this.pump();
  }

  private receiveInOrder({ kind, sent, received }: Header, packet: Buffer): void {
    if (sent !== this.received) {
      this.close("gap");
      return;
    }
    this.silentTicks = 0;
    if (kind === Kind.data || kind === Kind.piece) this.receiveData(kind, packet);
    if (this.state !== "open") return;
    this.acknowledged(received);
    if (kind === Kind.ping || this.unacknowledgedBytes >= ACK_AFTER) this.transmit(Kind.ack);
  }

  private receiveData(kind: number, packet: Buffer): void {
    this.received++;
    this.unacknowledgedBytes += packet.length;
    if (kind === Kind.data && this.pieces.length === 0) {
      this.owner.onBatch(packet, HEADER_SIZE);
      return;
    }
    this.pieces.push(packet.subarray(HEADER_SIZE));
    this.piecesBytes += packet.length - HEADER_SIZE;
    if (packet.length === HEADER_SIZE) throw new Malformed("a piece is empty");
    if (this.piecesBytes > FULL_BATCH + LARGEST_MESSAGE) throw new Malformed("a batch is too large");
    if (kind === Kind.piece) return;
    const batch = Buffer.concat(this.pieces.splice(0));
    this.piecesBytes = 0;
    this.owner.onBatch(batch, 0);
  }

  private acknowledged(count: number): void {
    if (count > this.sent) throw new Malformed("it acknowledges what was never sent");
    while (this.sent - this.inFlight.size < count) this.inFlightBytes -= this.inFlight.shift();
    while (this.waiters[0] !== undefined && this.waiters[0].until <= count) this.waiters.shift()?.resolve();
    this.pump();
  }

  // The end

  private tick(): void {
    const isVouchedFor = this.state === "open" && this.inFlight.size === 0 && this.route.vouches?.() === true;
    if (isVouchedFor) this.silentTicks = 0;
    if (++this.silentTicks > TICKS_IN_A_TIMEOUT) {
      this.close("silent");
      return;
    }
    this.ticker?.refresh();
    if (isVouchedFor) return;
    if (this.state === "open") this.transmit(Kind.ping);
    else this.sayHello();
  }

  close(reason: DownReason): void {
    if (this.state === "closed") return;
    if (this.state === "open" && reason !== "closed") this.transmit(Kind.close);
    this.state = "closed";
    realClearTimeout(this.ticker);
    this.backlog = new Queue();
    this.pieces = [];
    for (const { resolve } of this.waiters.splice(0)) resolve();
    this.owner.onClose(reason);
    this.route.closed?.(reason);
  }
}

/** Tells the sender of a packet that its session is unknown here, so that it ends on that side too. */
export function disown(route: Route, { kind, from, to }: Header): void {
  if (kind === Kind.close || to === 0) return;
  route.transmit(writeHeader(packetFor(), { kind: Kind.close, from: to, to: from, sent: 0, received: 0 }));
}
