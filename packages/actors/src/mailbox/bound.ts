import { Chain, type Chained } from "../base/chain.ts";
import { checkChoice, checkCount, checkOptions } from "../base/check.ts";
import type { MailboxOptions, Overflow } from "../types/process.ts";

/** A sender waiting for room. */
export interface BlockedSender extends Chained<BlockedSender> {
  /** Delivers the message, and leaves the list of blocked senders. */
  admit(): void;
}

/** What only a bounded mailbox needs. Senders wait only while the mailbox is full. */
export class Bound {
  readonly limit: number;
  readonly overflow: Overflow;
  /** The signals now in the mailbox. They look like any message, but don't count and can't be dropped. */
  readonly signals = new Set<unknown>();
  readonly blockedSenders = new Chain<BlockedSender>();
  /** What to run when each of these messages leaves the mailbox. */
  readonly receipts = new Map<unknown, () => void>();
  /** Overload comes in floods, so it is logged once. */
  logged = false;

  constructor(where: string, options: MailboxOptions) {
    checkOptions(`${where}: mailbox`, options, ["limit", "overflow"]);
    const { limit, overflow = "reject" } = options;
    this.limit = checkCount(`${where}: mailbox.limit`, limit, 1);
    this.overflow = checkChoice(`${where}: mailbox.overflow`, overflow, ["reject", "drop-newest", "drop-oldest"]);
  }

  /** Whether a message counts towards the limit. */
  readonly counts = (message: unknown): boolean => !this.signals.has(message);

  /** A message has been taken, which may make room. */
  left(message: unknown): void {
    this.acknowledge(message);
    if (!this.signals.delete(message)) this.blockedSenders.oldest?.admit();
  }

  acknowledge(message: unknown): void {
    const receipt = this.receipts.get(message);
    if (receipt === undefined) return;
    this.receipts.delete(message);
    receipt();
  }
}
