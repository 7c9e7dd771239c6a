import { BeamishError } from "../base/errors.ts";
import type { Bound } from "../mailbox/bound.ts";
import { contentsOf } from "../mailbox/envelope.ts";
import type { Mailbox } from "../mailbox/mailbox.ts";
import { emit } from "../report/events.ts";
import { log } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import { deadLetter } from "./dead-letter.ts";
import type { Peer } from "./peer.ts";

/** Applies a full mailbox's policy to one more message. Returns false if that is to refuse it. */
export function overflow(owner: Peer, mailbox: Mailbox, message: unknown): boolean {
  const policy = (mailbox.bound as Bound).overflow;
  let lost = message;
  if (policy === "drop-oldest") {
    lost = mailbox.evict();
    owner.deliver(message);
  }
  if (thread.listening.overflow) emit("overflow", { pid: owner, message: contentsOf(lost), overflow: policy });
  if (policy === "reject") return false;
  deadLetter(owner, lost, "overloaded");
  return true;
}

export function overloadedError(subject: string, owner: Peer): BeamishError {
  const bound = boundOf(owner);
  const limit = bound === null ? "" : ` (limit ${bound.limit})`;
  return new BeamishError("overloaded", `${subject}: the mailbox of ${owner.describe()} is full${limit}`);
}

/** Sends a message whose sender can't be told of a full mailbox, such as a timer's or a broadcast. */
export function deliverOrDrop(owner: Peer, message: unknown): void {
  if (!owner.deliver(message)) dropRefused(owner, message);
}

/** Accounts for a refused message whose sender can't be told. */
export function dropRefused(owner: Peer, message: unknown): void {
  const bound = boundOf(owner);
  deadLetter(owner, message, "overloaded");
  if (bound === null || bound.logged) return;
  bound.logged = true;
  const { message: text } = overloadedError("A message was dropped", owner);
  log("warn", { process: owner.toString() }, `${text}. Further drops are reported only as events.`);
}

function boundOf(owner: Peer): Bound | null {
  return (owner as { mailbox?: Mailbox }).mailbox?.bound ?? null;
}
