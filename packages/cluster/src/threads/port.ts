import type { MessagePort } from "node:worker_threads";
import { realSetTimeout } from "@beamish/actors/util";
import type { DownReason, Route } from "../connection/route.ts";
import type { Node } from "../node/node.ts";

/** A smaller packet goes as a string, which spares both threads an `ArrayBuffer` of its own. */
const WORTH_MOVING = 8 * 1024;
const REDIAL_MS = 50;

/** The route to a node on another thread. */
export class Port implements Route {
  readonly largestPacket = 2 ** 30;
  /** The port's own queue is as good a place to wait as ours, and counts towards `maxBuffer` just the same. */
  readonly window = Infinity;
  readonly heartbeatTimeout: number;
  /** Once the other thread has ended, this resolves when all that it sent has been received. */
  emptied: Promise<unknown> = Promise.resolve();
  private readonly node: Node;
  private readonly other: string;
  private readonly port: MessagePort;
  private readonly onSilence: (() => void) | undefined;

  /** Only the node that started a thread keeps watch on it. The others hear of its end when their ports close. */
  constructor(node: Node, other: string, port: MessagePort, watch?: { timeout: number; onSilence(): void }) {
    this.node = node;
    this.other = other;
    this.port = port;
    this.heartbeatTimeout = watch?.timeout ?? Infinity;
    this.onSilence = watch?.onSilence;
  }

  open(): void {
    const { node, other, port } = this;
    // A thread's replacement may be introduced before its own port is seen to close.
    const previous = node.ports.get(other);
    if (previous instanceof Port) previous.close();
    node.ports.set(other, this);
    node.connectionTo(other)?.session.close("closed");
    port.on("message", (packet) => this.receive(packet)).on("close", () => this.close());
    this.emptied = new Promise((resolve) => port.on("close", resolve));
    node.dial(other);
  }

  /** Whatever has yet to be received is lost. */
  close(): void {
    const { node, other, port } = this;
    if (this.isOpen) {
      node.ports.delete(other);
      node.connectionTo(other)?.session.close("closed");
    }
    port.close();
  }

  transmit(packet: Buffer): void {
    const ownsItsMemory = packet.length >= WORTH_MOVING && packet.length === packet.buffer.byteLength;
    if (ownsItsMemory) this.port.postMessage(packet, [packet.buffer as ArrayBuffer]);
    else this.port.postMessage(packet.toString("latin1"));
  }

  closed(reason: DownReason): void {
    if (reason === "silent") this.onSilence?.();
    else if (this.isOpen) realSetTimeout(() => this.isOpen && this.node.dial(this.other), REDIAL_MS).unref();
  }

  private get isOpen(): boolean {
    return this.node.ports.get(this.other) === this;
  }

  private receive(packet: Uint8Array | string): void {
    if (!this.isOpen) return;
    this.node.receive(this.other, this, typeof packet === "string" ? Buffer.from(packet, "latin1") : packet);
  }
}
