/** Times one type's requests on this node. There is one only while the observer has a page open. */

import type { RequestListener } from "@beamish/actors/seams";
import { realNow } from "@beamish/actors/util";
import { currentOf } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Delivery, Message } from "../entity/delivery.ts";
import { type Step, StoredCast } from "../entity/entity.ts";
import { unescapeText } from "../format/text.ts";
import type { Request } from "../routing/request.ts";

/** Callers can make up any number of names. */
const UNKNOWN = "(unknown)";

export class RequestMeter {
  readonly listeners = new Set<RequestListener>();
  private readonly code: EntityCode;
  /** Those that are counted here as their owner's, and so not again as their caller's. */
  private readonly admitted = new WeakSet<Message>();
  private readonly began = new WeakMap<object, number>();

  constructor(code: EntityCode) {
    this.code = code;
  }

  /** One that never reaches an owner, as in an outage, has only its caller's node to count it. */
  noteSent(request: Request): void {
    request.onRelease(() => {
      const { failed, sentAt, message } = request;
      if (failed && sentAt === undefined && !this.admitted.has(message)) this.tell(message, undefined, true);
    });
  }

  /** A call is timed until its answer. A cast is only stored now, and is timed when it is handled. */
  noteAdmitted(delivery: Delivery): void {
    const { message } = delivery;
    const began = realNow();
    this.admitted.add(message);
    delivery.onRelease(() => {
      if (delivery.hasMoved) this.admitted.delete(message);
      else if (message.kind === "call") this.tell(message, realNow() - began, delivery.failed);
      else if (delivery.failed) this.tell(message, undefined, true);
    });
  }

  noteTurn(work: StoredCast): void {
    this.began.set(work, realNow());
  }

  noteStep({ work, effects }: Step): void {
    const began = work instanceof StoredCast ? this.began.get(work) : undefined;
    if (began === undefined) return;
    const request = unescapeText(String((work as StoredCast).row.request));
    this.tell({ kind: "cast", request }, realNow() - began, effects.failure !== null);
  }

  private tell({ kind, request }: Pick<Message, "kind" | "request">, ms: number | undefined, failed: boolean): void {
    const { calls, casts } = currentOf(this.code);
    const name = (kind === "call" ? calls : casts).has(request) ? request : UNKNOWN;
    for (const listener of this.listeners) listener(kind, name, ms, failed);
  }
}
