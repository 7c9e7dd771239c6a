/**
 * Keeps packets from all but the two nodes that they pass between, as any role may listen and notify.
 *
 * A node makes a new X25519 key pair each time that it connects, and puts the public key in its row, which takes the
 * right to write. From its own private key and the other's public one, each of a pair derives an AES-256-GCM key for
 * each direction. A notification is the digit of its version, and then this in base64:
 *
 *     count 6, encrypted packet, tag 16
 *
 * The count is the nonce, and rises with each packet that a key pair seals. So a nonce is never used twice, and a packet
 * that comes again is known by its count.
 */

import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createPublicKey,
  createSecretKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  type KeyObject,
} from "node:crypto";
import { Malformed } from "../wire/format.ts";

const VERSION = "1";
const CIPHER = "aes-256-gcm";
const COUNT_SIZE = 6;
const TAG_SIZE = 16;
const LONGEST_NOTIFICATION = 7999;

export const LARGEST_PACKET = Math.floor((LONGEST_NOTIFICATION - VERSION.length) / 4) * 3 - COUNT_SIZE - TAG_SIZE;

/** Where the holder of a key listens. So no packet goes to another cluster, or to a later connection of its node. */
export function channelOf(publicKey: string): string {
  return `beamish_${createHash("sha256").update(publicKey).digest("hex").slice(0, 24)}`;
}

export class KeyPair {
  /** In base64, of its SPKI form. */
  readonly publicKey: string;
  readonly #privateKey: KeyObject;
  private sealed = 0;

  constructor() {
    const { publicKey, privateKey } = generateKeyPairSync("x25519");
    this.publicKey = publicKey.export({ type: "spki", format: "der" }).toString("base64");
    this.#privateKey = privateKey;
  }

  /** Throws if `otherKey` is no public key. */
  sealWith(otherKey: string): Seal {
    const publicKey = createPublicKey({ key: Buffer.from(otherKey, "base64"), type: "spki", format: "der" });
    const secret = diffieHellman({ privateKey: this.#privateKey, publicKey });
    const keyFor = (from: string, to: string): KeyObject =>
      createSecretKey(Buffer.from(hkdfSync("sha256", secret, "", `beamish ${VERSION} ${from} ${to}`, 32)));
    return new Seal(keyFor(this.publicKey, otherKey), keyFor(otherKey, this.publicKey), () => ++this.sealed);
  }
}

/** What one node has for its packets to and from another. */
export class Seal {
  readonly #outward: KeyObject;
  readonly #inward: KeyObject;
  private readonly nextCount: () => number;
  private readonly nonce = Buffer.alloc(12);
  private lastOpened = 0;

  constructor(outward: KeyObject, inward: KeyObject, nextCount: () => number) {
    this.#outward = outward;
    this.#inward = inward;
    this.nextCount = nextCount;
  }

  close(packet: Buffer): string {
    const { nonce } = this;
    nonce.writeUIntBE(this.nextCount(), 0, COUNT_SIZE);
    const cipher = createCipheriv(CIPHER, this.#outward, nonce);
    const parts = [nonce.subarray(0, COUNT_SIZE), cipher.update(packet), cipher.final(), cipher.getAuthTag()];
    return VERSION + Buffer.concat(parts).toString("base64");
  }

  /** Throws `Malformed`, and is then as it was. */
  open(notification: string): Buffer {
    const { nonce } = this;
    if (!notification.startsWith(VERSION)) throw new Malformed(`it isn't sealed in version ${VERSION}`);
    const bytes = Buffer.from(notification.slice(VERSION.length), "base64");
    if (bytes.length < COUNT_SIZE + TAG_SIZE) throw new Malformed("it is cut short");
    const count = bytes.readUIntBE(0, COUNT_SIZE);
    if (count <= this.lastOpened) throw new Malformed("it has come before");
    bytes.copy(nonce, 0, 0, COUNT_SIZE);
    const decipher = createDecipheriv(CIPHER, this.#inward, nonce, { authTagLength: TAG_SIZE });
    const packet = decipher.setAuthTag(bytes.subarray(-TAG_SIZE)).update(bytes.subarray(COUNT_SIZE, -TAG_SIZE));
    try {
      decipher.final();
    } catch {
      throw new Malformed("it wasn't sealed by that node for this one");
    }
    this.lastOpened = count;
    return packet;
  }
}
