import { type Events, emit, heard } from "../report/events.ts";
import type { Peer } from "./peer.ts";

export type DeadLetterReason = Events["deadLetter"]["reason"];

export const ENVELOPE: unique symbol = Symbol("envelope");

/** A call or a cast: a message for a behaviour, which its callbacks' own receives never see. */
export interface Envelope {
  readonly [ENVELOPE]: true;
  /** How it appears in events and logs. */
  contents(): unknown;
  /** Tells the sender, if one is waiting, that it won't be handled. */
  bounce(reason: DeadLetterReason, cause: unknown): void;
}

export function isEnvelope(message: unknown): message is Envelope {
  try {
    return typeof message === "object" && message !== null && ENVELOPE in message;
  } catch {
    return false; // A revoked proxy.
  }
}

export function contentsOf(message: unknown): unknown {
  return isEnvelope(message) ? message.contents() : message;
}

/** Accounts for a message that no process will handle. */
export function deadLetter(to: Peer | string, message: unknown, reason: DeadLetterReason, cause?: unknown): void {
  if (isEnvelope(message)) message.bounce(reason, cause);
  if (heard.deadLetter) emit("deadLetter", { to, message: contentsOf(message), reason });
}
