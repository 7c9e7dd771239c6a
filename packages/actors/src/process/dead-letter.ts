import { hasCode } from "../base/errors.ts";
import { isInstance } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";
import {
  contentsOf,
  type DeadLetterReason,
  type Envelope,
  InternalMessage,
  isEnvelope,
  SYSTEM,
  typeOf,
} from "../mailbox/envelope.ts";
import { emit } from "../report/events.ts";
import { log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { Peer } from "./peer.ts";

/** Accounts for a message that no process will handle. */
export function deadLetter(to: Peer | string, message: unknown, reason: DeadLetterReason, cause?: unknown): void {
  if (isEnvelope(message) && reason !== "unsendable") message.bounce(reason, cause);
  if (thread.listening.deadLetter) emit("deadLetter", { to, message: contentsOf(message), reason });
}

/** Accounts for a message that a process left unread. An unread signal is no loss, as no sender expects it to be handled. */
export function leftUnread(process: Peer, message: unknown, reason: unknown): void {
  if (isEnvelope(message) ? !isStopRequest(message) : thread.listening.deadLetter && !isSignal(message)) {
    deadLetter(process, message, "exited", reason);
  }
}

function isStopRequest({ type, request }: Envelope): boolean {
  return type === SYSTEM && request === "stop";
}

function isSignal(message: unknown): boolean {
  const type = typeOf(message);
  return type === "EXIT" || type === "DOWN" || isInstance(message, InternalMessage);
}

/** Accounts for a message that couldn't leave for another node, and whose sender can't be told with a throw. */
export function dropUnsent(what: string, to: unknown, message: unknown, error: unknown): void {
  log("error", reasonFields(error), `${what} to ${preview(to)} was dropped: ${preview(error)}`);
  const isUnsendable = hasCode(error, "unsendable");
  deadLetter(preview(to), message, isUnsendable ? "unsendable" : "noconnection");
}
