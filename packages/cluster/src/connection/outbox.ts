import { BeamishError } from "@beamish/actors";
import { isOrderly, preview } from "@beamish/actors/util";
import { Encoder } from "../wire/encoder.ts";
import type { Identities } from "../wire/format.ts";
import type { SignalType, ValuesOf } from "../wire/signals.ts";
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
