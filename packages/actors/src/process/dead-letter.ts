import { contentsOf, type DeadLetterReason, isEnvelope } from "../mailbox/envelope.ts";
import { emit, heard } from "../report/events.ts";
import type { Peer } from "./peer.ts";

/** Accounts for a message that no process will handle. */
export function deadLetter(to: Peer | string, message: unknown, reason: DeadLetterReason, cause?: unknown): void {
  if (isEnvelope(message)) message.bounce(reason, cause);
  if (heard.deadLetter) emit("deadLetter", { to, message: contentsOf(message), reason });
}
