import { BeamishError } from "@beamish/actors";
import type { Call, Cast } from "@beamish/actors/internal";
import { isOrderly, preview } from "@beamish/actors/util";
import { Encoder } from "../wire/encoder.ts";
import type { Identities } from "../wire/format.ts";
import { CONTEXT_ID, Signal, type SignalType, type ValuesOf } from "../wire/signals.ts";
import { FULL_BATCH, type Session } from "./session.ts";

// Not `queueMicrotask`, which fake timers replace.
const resolved = Promise.resolve();

/** Gathers the signals of one run of the scheduler into a batch. All share one stream, so none overtakes another. */
export class Outbox {
  private readonly encoder: Encoder;
  private readonly session: Session;
  private flushDue = false;

  constructor(session: Session, identities: Identities) {
    this.session = session;
    this.encoder = new Encoder(identities);
  }

  /** Throws `unsendable`. It may also end the connection, so record beforehand whatever must hear of that. */
  send<Type extends SignalType>(type: Type, values: ValuesOf<Type>): void {
    if (this.session.state === "closed") return;
    this.encoder.record(type, values as unknown[]);
    if (this.encoder.length >= FULL_BATCH) this.flush();
    else if (!this.flushDue) {
      this.flushDue = true;
      resolved.then(this.flushLater);
    }
  }

  /** As `send`, for a call or a cast, which takes its context along. */
  sendRequest<Type extends SignalType>(type: Type, values: ValuesOf<Type>, request: Call | Cast): void {
    const text = request.context === null || request.type !== undefined ? null : request.context.toText(0);
    if (text === null || this.session.state === "closed") {
      this.send(type, values);
      return;
    }
    const start = this.encoder.length;
    this.encoder.record(Signal.reply, [CONTEXT_ID, "value", text]);
    try {
      this.send(type, values);
    } catch (error) {
      // Or the next request would be given this one's context.
      this.encoder.length = Math.min(start, this.encoder.length);
      throw error;
    }
  }

  /** For a signal that ends in an exit's reason. It must arrive, so a reason that can't travel is described instead. */
  sendReason<Type extends SignalType>(type: Type, values: ValuesOf<Type>): void {
    try {
      this.send(type, values);
    } catch (error) {
      const all = values as unknown[];
      this.send(type, all.with(-1, standIn(all.at(-1), error as Error)) as ValuesOf<Type>);
    }
  }

  flush(): void {
    if (this.encoder.length > 0 && this.session.state !== "closed") this.session.write(this.encoder.take());
  }

  private readonly flushLater = (): void => {
    this.flushDue = false;
    this.flush();
  };
}

/** An orderly exit stays orderly, since supervisors and logs go by that. */
function standIn(reason: unknown, obstacle: Error): unknown {
  if (isOrderly(reason)) return { shutdown: preview(reason) };
  return new BeamishError("unsendable", `The reason was ${preview(reason)}. ${obstacle.message}`);
}
