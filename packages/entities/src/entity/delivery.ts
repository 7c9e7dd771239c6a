import { BeamishError } from "@beamish/actors";
import { Call, noProcess } from "@beamish/actors/seams";
import { preview, withoutStack } from "@beamish/actors/util";
import { describeEntity } from "../format/keys.ts";
import { decodeReply, reviveError } from "../format/replies.ts";
import { escapeText, unescapeText } from "../format/text.ts";
import type { ReplyRow } from "../store/store.ts";
import type { Receipt } from "./receipts.ts";

/** A request to an entity, in the form that travels to its owner. */
export interface Message {
  readonly type: string;
  readonly key: string;
  readonly kind: "call" | "cast";
  readonly request: string;
  /** A cast's is encoded already. */
  readonly payload: unknown;
  /** Escaped. It is the caller's, or else one that was made up for a trip to another node. */
  readonly id: string | undefined;
  /** Whether the id is known to be new, so that the store needn't be asked. */
  readonly isFirst: boolean;
  /** Whether it has been to another node, so that its sender may repeat it of its own accord. */
  readonly mayBeResent: boolean;
}

/** No escaped text begins like this, so it is no caller's id. */
export const MADE_UP_ID = "\\auto:";

/** The least time for which the id of a request that `mayBeResent` is kept. */
export const RESENT_ID_MS = 600_000;
/** Well within the time that its id is kept, since clocks may differ. */
export const RESEND_WITHIN_MS = RESENT_ID_MS / 10;

export function describeMessage({
  type,
  key,
  kind,
  request,
}: Pick<Message, "type" | "key" | "kind" | "request">): string {
  return `${kind === "call" ? "Call" : "Cast"} ${preview(request, 80)} to ${describeEntity(type, key)}`;
}

/** One attempt at a request, on the node that owns its key. It outlives the entity's process, should that die. */
export class Delivery extends Call {
  readonly message: Message;
  /** Whether it failed because its shard went elsewhere. Then it can be tried there. */
  hasMoved = false;
  /** Whether it moved in the middle of its commit, so that only its id can tell what became of it. */
  mayBeApplied = false;
  /** The announcement of stored casts that it must not overtake. */
  follows = 0;
  /** Whether it is a read whose handler is running. */
  isReading = false;
  receipt: Receipt | null = null;
  /** Its entity, until that has finished with it or its sender has given up. */
  holder: { givenUp: number } | null = null;
  /** False while newer code is sought for it or an async schema looks at its payload, and if it is then refused. */
  isChecked = true;

  constructor(message: Message) {
    super(noProcess, message.request, message.payload, Infinity);
    this.message = message;
  }

  get isCancelled(): boolean {
    return super.withdrawn;
  }

  /** Never, or the server would skip it without a turn, and its entity would count it as unfinished for good. */
  override get withdrawn(): boolean {
    return false;
  }

  protected override release(): void {
    super.release();
    if (this.holder !== null) this.holder.givenUp++;
    this.holder = null;
  }

  /** It doesn't fail with the entity's process: its turn or its entity settles it. */
  override onExit(): void {}

  override describe(): string {
    return describeMessage(this.message);
  }

  move(): void {
    if (!this.pending) return;
    this.hasMoved = true;
    this.fail(
      withoutStack(
        () => new BeamishError("unavailable", `${this.describe()} has moved to another owner`),
      ) as BeamishError,
    );
  }
}

export function refuseReusedId(delivery: Delivery, kind: Message["kind"], request: string): void {
  delivery.failWith("invalid_argument", `has an id that was used for the ${kind} ${preview(request, 80)}`);
}

/** Gives a repeat the outcome of the first request with its id. */
export function repeatOutcome(delivery: Delivery, { request, reply }: ReplyRow): void {
  const { message } = delivery;
  if (request !== escapeText(message.request) || (reply === null) !== (message.kind === "cast")) {
    refuseReusedId(delivery, reply === null ? "cast" : "call", unescapeText(request));
    return;
  }
  try {
    const first = reply === null ? { value: undefined } : decodeReply(reply);
    if ("value" in first) delivery.resolve(first.value);
    else if ("refusal" in first) delivery.reject(first.refusal);
    else if ("error" in first) delivery.reject(reviveError(first.error));
    else delivery.failWith("unstorable", "was applied, but its reply was lost in a handover, as it couldn't be stored");
  } catch (cause) {
    delivery.failWith("unreadable", `has been run before, but its stored reply is damaged: ${preview(cause)}`, {
      cause,
    });
  }
}
