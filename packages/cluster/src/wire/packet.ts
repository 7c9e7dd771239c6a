/**
 * What a transport carries. Every packet starts with this header, whose first two bytes are the same in any version:
 *
 *     magic 1, version 1, kind 1, from 4, to 4, sent 6, received 6
 *
 * `from` and `to` are the random tags that the two ends chose for this one connection. `sent` and `received` count the
 * packets of data that the sender has sent before this one, and has received.
 */

import { Malformed } from "./format.ts";

const MAGIC = 0xbe;
export const VERSION = 1;
export const HEADER_SIZE = 23;

export const Kind = {
  /** Asks for a connection. Its `to` is 0. */
  hello: 0,
  /** Shows that the sender knows both tags. */
  welcome: 1,
  /** A batch of whole signals, or the last piece of one. */
  data: 2,
  /** A piece of a batch that is too large for one packet. */
  piece: 3,
  /** Asks for an `ack`. */
  ping: 4,
  ack: 5,
  /** The connection with these tags is over. */
  close: 6,
} as const;

export interface Header {
  readonly kind: number;
  readonly from: number;
  readonly to: number;
  readonly sent: number;
  readonly received: number;
}

/** A packet with room for its header. A small one is a view of Node's shared pool. */
export function packetFor(body?: Uint8Array): Buffer {
  const packet = Buffer.allocUnsafe(HEADER_SIZE + (body?.length ?? 0));
  if (body !== undefined) packet.set(body, HEADER_SIZE);
  return packet;
}

export function writeHeader(packet: Buffer, { kind, from, to, sent, received }: Header): Buffer {
  packet[0] = MAGIC;
  packet[1] = VERSION;
  packet[2] = kind;
  packet.writeUInt32LE(from, 3);
  packet.writeUInt32LE(to, 7);
  packet.writeUIntLE(sent, 11, 6);
  packet.writeUIntLE(received, 17, 6);
  return packet;
}

export function readHeader(packet: Buffer): Header {
  if (packet.length < 2 || packet[0] !== MAGIC) throw new Malformed("it isn't one of Beamish's");
  if (packet[1] !== VERSION) throw new Malformed(`it has wire version ${packet[1]}, and this node speaks ${VERSION}`);
  if (packet.length < HEADER_SIZE) throw new Malformed("its header is cut short");
  const kind = packet[2] as number;
  if (kind > Kind.close) throw new Malformed(`there is no kind ${kind}`);
  const from = packet.readUInt32LE(3);
  if (from === 0) throw new Malformed("it has no sender's tag");
  return { kind, from, to: packet.readUInt32LE(7), sent: packet.readUIntLE(11, 6), received: packet.readUIntLE(17, 6) };
}
