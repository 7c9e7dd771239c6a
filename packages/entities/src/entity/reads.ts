/**
 * An entity's reads. They never go to its process, so no turn holds them up. Each waits only for a commit that has
 * checked the shard's epoch, and then sees what has been committed by then.
 */

import { BeamishError, type Steps } from "@beamish/actors";
import { outcomeOf, type Process, startChild } from "@beamish/actors/internal";
import { isInstance, isUnfinished } from "@beamish/actors/util";
import type { Failure } from "@beamish/otp";
import { type Callback, invalidPayload, Refusal, type Validation, validate } from "@beamish/otp/internal";
import { encode } from "../format/encode.ts";
import { freeze, thaw } from "../format/frozen.ts";
import type { StateRow } from "../store/store.ts";
import type { ReadContext } from "../types.ts";
import type { EntityCode } from "./code.ts";
import type { Delivery } from "./delivery.ts";
import { Effects } from "./effects.ts";
import type { Entity, EntityReads } from "./entity.ts";
import { errorFor, Fault, reportError } from "./fault.ts";
import { decodeState, migrate } from "./migration.ts";

const NO_EFFECTS = new Effects();

class Context implements ReadContext<unknown> {
  readonly key: string;
  readonly state: unknown;
  readonly seq: number;

  constructor(key: string, state: unknown, seq: number) {
    this.key = key;
    this.state = state;
    this.seq = seq;
    Object.freeze(this);
  }

  fail(error: unknown): Failure {
    return new Refusal(error);
  }
}

export function admitRead(entity: Entity, delivery: Delivery, code: EntityCode): void {
  entity.reads ??= new Reads(entity);
  if (code.own.log !== null && entity.log === null) entity.loadLog();
  (entity.reads as Reads).add(delivery, code);
  entity.admitRead(delivery);
}

class Reads implements EntityReads {
  private readonly entity: Entity;
  /** Those that wait for the entity to be loaded. */
  private readonly waiting: [Delivery, EntityCode][] = [];
  /** The `ctx` that all reads share until the row, the log or the code changes. */
  private shared: { readonly row: StateRow | undefined; readonly code: EntityCode; ctx: Context } | null = null;

  constructor(entity: Entity) {
    this.entity = entity;
  }

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  get deliveries(): Delivery[] {
    return this.waiting.map(([delivery]) => delivery);
  }

  add(delivery: Delivery, code: EntityCode): void {
    this.waiting.push([delivery, code]);
  }

  advance(isLoaded: boolean): void {
    const { entity } = this;
    const isLeaving = entity.isGone || entity.home.isDraining;
    if (this.waiting.length === 0 || !(isLoaded || isLeaving)) return;
    for (const [delivery, code] of this.waiting.splice(0)) {
      if (isLeaving) entity.abandon(delivery);
      else entity.submit(delivery, NO_EFFECTS, () => delivery.pending && this.run(delivery, code));
    }
  }

  private run(delivery: Delivery, code: EntityCode): void {
    const row = this.entity.committed;
    const seq = this.entity.log?.committed ?? 0;
    const { context } = delivery;
    const isPlain = code.own.reads.get(delivery.request) === "plain";
    try {
      const ctx = this.contextFor(row, seq, code);
      if (ctx === undefined || !isPlain)
        this.finishInProcess(delivery, (self) => this.prepare(self, delivery, code, row, seq, ctx));
      else {
        const handler = code.calls.get(delivery.request) as Callback;
        const handle = (): unknown => handler(ctx as never, delivery.payload as never);
        const result = context === null ? handle() : context.run(handle);
        if (isUnfinished(result)) this.finishInProcess(delivery, (self) => outcomeOf(self, result));
        else answer(delivery, result);
      }
    } catch (error) {
      this.fail(delivery, error);
    }
  }

  /** Undefined if `init` or `migrate` has to run first. */
  private contextFor(row: StateRow | undefined, seq: number, code: EntityCode): Context | undefined {
    const { shared } = this;
    if (shared === null || shared.row !== row || shared.code !== code)
      return row?.version === code.version ? this.share(row, seq, code, row.state) : undefined;
    if (shared.ctx.seq !== seq) shared.ctx = new Context(this.entity.key, shared.ctx.state, seq);
    return shared.ctx;
  }

  private share(row: StateRow | undefined, seq: number, code: EntityCode, text: string): Context {
    const { saved } = this.entity;
    const state = saved.printed?.text === text ? saved.decode() : decodeState(this.entity, text, code.version);
    const ctx = new Context(this.entity.key, state, seq);
    this.shared = freeze(state) ? { row, code, ctx } : null;
    return ctx;
  }

  private *prepare(
    self: Process,
    delivery: Delivery,
    code: EntityCode,
    row: StateRow | undefined,
    seq: number,
    known: Context | undefined,
  ): Steps<unknown> {
    const { request } = delivery;
    let { payload } = delivery;
    const schema = code.own.schemas.get(request);
    if (schema !== undefined) {
      const result = (yield* outcomeOf(self, validate(schema, payload))) as Validation;
      if (result.issues !== undefined) return delivery.fail(invalidPayload(delivery.describe(), result));
      payload = result.value;
    }
    const ctx = known ?? this.share(row, seq, code, yield* this.textOf(self, code, row));
    return yield* outcomeOf(self, (code.calls.get(request) as Callback)(ctx as never, payload as never));
  }

  private *textOf(self: Process, code: EntityCode, row: StateRow | undefined): Steps<string> {
    const { entity } = this;
    if (row !== undefined) return yield* migrate(self, entity, code, row.state, row.version);
    const state = yield* outcomeOf(self, code.own.init(entity.key));
    try {
      return encode(state, "state", entity.services.settings.maxSize);
    } catch (error) {
      throw new Fault("unstorable", (error as Error).message);
    }
  }

  /** What has to wait gets a process of its own, which ends when its caller gives up. */
  private finishInProcess(delivery: Delivery, rest: (self: Process) => Steps<unknown>): void {
    const { entity } = this;
    const fail = (error: unknown): void => this.fail(delivery, error);
    function* body(self: Process): Steps {
      try {
        answer(delivery, yield* delivery.context?.drive(rest(self)) ?? rest(self));
      } catch (error) {
        fail(error);
      }
    }
    const label = `${entity} read ${delivery.request}`;
    const process = startChild("read", { label, body, pastLimit: true }, { link: entity.services.process });
    delivery.target = process;
    delivery.isReading = true;
    process.watch({
      onExit: () =>
        delivery.fail(new BeamishError("exited", `${delivery.describe()} failed, as its process was ended`)),
    });
    delivery.onRelease(() => {
      process.unlinkParent();
      if (delivery.isCancelled) process.endQuietly("shutdown");
    });
  }

  private fail(delivery: Delivery, thrown: unknown): void {
    if (!delivery.pending) return;
    const { entity } = this;
    const error = errorFor(delivery.describe(), thrown);
    delivery.fail(error);
    reportError(entity, delivery.request, error, error.code === "exited" ? thrown : error, {});
  }
}

function answer(delivery: Delivery, result: unknown): void {
  if (isInstance(result, Refusal)) delivery.reject(thaw(result.error));
  else delivery.resolve(typeof result === "object" ? thaw(result) : result);
}
