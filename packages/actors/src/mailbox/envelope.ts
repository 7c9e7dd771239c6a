/** Calls and casts: messages for a behaviour, which its callbacks' own receives never see. */

import { outline, preview, redactable } from "../base/preview.ts";
import type { Events } from "../types/events.ts";
import { captureContext, type RequestContext } from "./context.ts";

export type DeadLetterReason = Events["deadLetter"]["reason"];

/** A call that can't travel rejects at its sender, and never becomes a dead letter. */
export type BounceReason = Exclude<DeadLetterReason, "unsendable">;

export const ENVELOPE: unique symbol = Symbol("envelope");

/** The `type` under which a mailbox indexes system requests, so that a suspended behaviour can pick them out. */
export const SYSTEM: unique symbol = Symbol("system");

export interface Envelope {
  readonly [ENVELOPE]: true;
  readonly request: string;
  readonly payload: unknown;
  /** {@link SYSTEM} if it is for the behaviour itself and not its handlers. No bound applies to those. */
  readonly type: typeof SYSTEM | undefined;
  readonly context: RequestContext | null;
  /** How it appears in events and logs. */
  contents(): { type: "call" | "cast"; request: string; payload: unknown };
  /** Tells the sender, if one is waiting, that it won't be handled. */
  bounce(reason: BounceReason, cause: unknown): void;
}

export class Cast implements Envelope {
  readonly request: string;
  readonly payload: unknown;
  readonly type: typeof SYSTEM | undefined;
  readonly context: RequestContext | null;

  constructor(request: string, payload: unknown, type?: typeof SYSTEM, context = captureContext()) {
    this.context = context;
    this.request = request;
    this.payload = payload;
    this.type = type;
  }

  /** Whether a message is a cast that its request and payload describe in full. */
  static isBare(message: unknown): message is Cast {
    return (
      isCast(message) && message.type === undefined && message.context === null && typeof message.request === "string"
    );
  }

  get [ENVELOPE](): true {
    return true;
  }

  contents(): ReturnType<Envelope["contents"]> {
    return { type: "cast", request: this.request, payload: this.payload };
  }

  bounce(): void {}
}

export function isEnvelope(message: unknown): message is Envelope {
  try {
    // Not `in`, which is true of every key on a catch-all proxy, such as a mock.
    return typeof message === "object" && (message as Envelope | null)?.[ENVELOPE] === true;
  } catch {
    return false; // A revoked proxy.
  }
}

/** A message whose `type` can't be read has none. A throw here would fail every later receive by type. */
export function typeOf(message: unknown): unknown {
  try {
    return (message as { type?: unknown } | null | undefined)?.type;
  } catch {
    return undefined;
  }
}

export function contentsOf(message: unknown): unknown {
  return isEnvelope(message) ? message.contents() : message;
}

export function isCast(message: unknown): message is Cast {
  try {
    return message instanceof Cast;
  } catch {
    return false; // A revoked proxy.
  }
}

/** A message in a few words, without what it carries, which may be secret. */
export function summaryOf(message: unknown): string {
  if (isEnvelope(message)) return `${message.contents().type} ${outline(message.request)}`;
  const type = typeOf(message);
  return typeof type === "string" ? `a message of type ${preview(type, 80)}` : "a message";
}

/** The log field for a plain message. A request's payload is shown only in a crash report. */
export function payloadField(message: unknown): object {
  return message === undefined || isEnvelope(message) ? {} : { payload: redactable(message) };
}

/** A message that a layer above sends to a process of its own. Nobody has lost anything if it is never read. */
export class InternalMessage {}
