/** The checks that a request must pass on its owner's node before its entity takes it on. */

import { isThenable } from "@beamish/actors/util";
import { currentOf, invalidPayload, type Validation, validate, whyUnknown } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import type { Delivery } from "../entity/delivery.ts";
import { needOfRequest } from "../entity/knowledge.ts";
import { admitRead } from "../entity/reads.ts";
import type { Settings } from "../entity/settings.ts";
import { decode } from "../format/decode.ts";
import type { Shard } from "./shard.ts";

export interface Door {
  readonly code: EntityCode;
  readonly settings: Settings;
  readonly ownership: { readonly isShared: boolean };
  /** It counts towards `maxPending` from now on. */
  noteAdmitted(): void;
}

export function admit(door: Door, shard: Shard, delivery: Delivery): void {
  const { key, kind, request } = delivery.message;
  const code = currentOf(door.code);
  if (kind === "call" && code.own.reads.has(request)) {
    door.noteAdmitted();
    admitRead(shard.entityAt(key), delivery, code);
    return;
  }
  const entity = shard.entities.get(key);
  const isUnknown = door.ownership.isShared && !(kind === "call" ? code.calls : code.casts).has(request);
  // Requests that have timed out still count, so one handler that hangs would in the end have every key refused.
  if (entity !== undefined && entity.givenUp >= door.settings.maxPending / 10) {
    delivery.failWith("overloaded", `failed: it is ${entity.givenUp} requests behind callers that have given up`);
  } else if (kind === "call" && delivery.caller !== null && delivery.caller === entity?.process) {
    delivery.failWith("deadlock", "would deadlock: it is calling itself");
  } else if (isUnknown) delivery.isChecked = false;
  else if (kind === "cast") checkCast(door, shard, delivery);
  if (!delivery.pending) return;
  door.noteAdmitted();
  shard.entityAt(key).admit(delivery);
  if (isUnknown) shard.seekNewerCode(needOfRequest(kind, request), () => checkAgain(door, shard, delivery));
}

/** For a request that has waited, and kept those behind it waiting, while newer code was sought. */
function checkAgain(door: Door, shard: Shard, delivery: Delivery): void {
  if (delivery.pending) {
    delivery.isChecked = true;
    if (delivery.message.kind === "cast") checkCast(door, shard, delivery);
    if (!delivery.pending) delivery.isChecked = false;
  }
  shard.entities.get(delivery.message.key)?.advance();
}

/** Its sender is still there to be told, which it won't be when the cast is handled. */
function checkCast(door: Door, shard: Shard, delivery: Delivery): void {
  const code = currentOf(door.code);
  const { request, key } = delivery.message;
  const payload = delivery.payload as string;
  const { maxSize } = door.settings;
  if (!code.casts.has(request)) {
    delivery.failWith("unknown_request", `failed: ${whyUnknown(code, "cast")}`);
    return;
  }
  if (Buffer.byteLength(payload) > maxSize) {
    delivery.failWith("unstorable", `failed: its payload takes over ${maxSize} bytes (see maxSize)`);
    return;
  }
  const schema = code.own.schemas.get(request);
  if (schema === undefined) return;
  const conclude = (result: Validation): void => {
    if (result.issues !== undefined) delivery.fail(invalidPayload(delivery.describe(), result));
    delivery.isChecked = result.issues === undefined;
  };
  const result = validate(schema, decode(payload));
  if (!isThenable(result)) {
    conclude(result);
    return;
  }
  delivery.isChecked = false;
  delivery.onRelease(() => void Promise.resolve().then(() => shard.entities.get(key)?.advance()));
  result.then((late) => {
    conclude(late);
    shard.entities.get(key)?.advance();
  });
}
