import type { BeamishError } from "@beamish/actors";
import { isLocal } from "@beamish/actors/internal";
import { type Call, noProcess, RelayedCall } from "@beamish/actors/seams";
import { hasCode, preview } from "@beamish/actors/util";
import { Delivery, describeMessage, MADE_UP_ID, type Message } from "../entity/delivery.ts";
import { describeEntity } from "../format/keys.ts";

/** What a request needs of the lane that it waits in. */
export interface Carrier {
  remove(request: Request): void;
  /** Why its requests aren't on their way. */
  explain(): string;
  /** What the store is waiting for, if that isn't the database itself. */
  readonly obstacle: string | undefined;
}

/** A caller's wait for a call or a cast to an entity. */
export class Request extends RelayedCall {
  message: Message;
  /** When it was first sent to another node, or lost in a commit. From then on it may have been applied without anyone here knowing. */
  sentAt: number | undefined = undefined;
  /** Whether its present attempt follows one on another node. */
  isRepeat = false;
  /** Its place in its lane. */
  older: Request | null = null;
  newer: Request | null = null;
  private carrier: Carrier | null = null;

  constructor(message: Message, timeout: number) {
    super(noProcess, message.request, message.payload, timeout);
    this.message = message;
  }

  enter(carrier: Carrier): void {
    this.carrier = carrier;
  }

  /** The attempt may still run, but nobody here will hear of it. */
  dropAttempt(): void {
    const { attempt } = this;
    this.attempt = null;
    attempt?.failWith("noconnection", "was sent again elsewhere");
  }

  adopt(attempt: Call): void {
    this.settleAs(attempt);
  }

  /** A refusal at the door, before the id is looked up, says nothing of what an earlier attempt did. */
  failAs(error: BeamishError): void {
    const isAtDoor = hasCode(error, "overloaded") || (this.message.kind === "cast" && !hasCode(error, "unavailable"));
    if (!this.isRepeat || !isAtDoor) this.fail(error);
    else
      this.failWith("unavailable", `may have been applied before its owner changed: ${preview(error)}`, {
        cause: error,
      });
  }

  override get addressee(): string {
    return describeEntity(this.message.type, this.message.key);
  }

  override describe(): string {
    return describeMessage(this.message);
  }

  override expire(): void {
    const { attempt, message } = this;
    if (attempt instanceof Delivery && attempt.isReading) {
      this.failWith("timeout", `timed out after ${this.timeout} ms: the read's handler hadn't finished`);
      return;
    }
    const activity = attempt !== null && isLocal(attempt.target) ? attempt.target.activity() : undefined;
    const isBusy = activity !== undefined && attempt?.deferred === false;
    const where =
      attempt instanceof Delivery
        ? `it was waiting for ${this.carrier?.obstacle ?? "the store"}`
        : "its owner on another node hadn't answered";
    const why = attempt === null ? this.carrier?.explain() : isBusy ? `it has been ${activity}` : where;
    const isSafe = message.id !== undefined && !message.id.startsWith(MADE_UP_ID);
    const advice = isSafe ? "a repeat with the same id is safe" : "give it an `id` to make a repeat safe";
    const outcome =
      attempt === null && this.sentAt === undefined ? "It wasn't applied" : `It may yet be applied: ${advice}`;
    this.failWith("timeout", `timed out after ${this.timeout} ms: ${why}. ${outcome}`);
  }

  protected override release(): void {
    this.carrier?.remove(this);
    super.release();
  }
}
