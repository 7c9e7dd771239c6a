/** One request or stored cast, from the entity's state to the effects that it hands to the store. */

import { BeamishError, type Steps } from "@beamish/actors";
import { type Cast, emit, NOTHING, Operation, outcomeOf, type Process } from "@beamish/actors/internal";
import { isInstance, isUnfinished, preview } from "@beamish/actors/util";
import {
  type Callback,
  type Instance,
  invalidPayload,
  Refusal,
  unhandled,
  type Validation,
  validate,
  warnOfFailure,
  warnOfUnreturnedFailure,
  whyUnknown,
} from "@beamish/otp/internal";
import { decode } from "../format/decode.ts";
import { encodeChange } from "../format/encode.ts";
import type { Printed } from "../format/print.ts";
import { encodeRefusal, encodeReply, encodeReplyOrLoss } from "../format/replies.ts";
import type { CastRow } from "../store/store.ts";
import { failCast } from "./cast-failure.ts";
import type { EntityCode } from "./code.ts";
import { TurnContext, type TurnRecord } from "./context.ts";
import { Delivery, describeMessage, MADE_UP_ID } from "./delivery.ts";
import { Effects } from "./effects.ts";
import { type Entity, StoredCast, type Work, workOf } from "./entity.ts";
import type { EntityLog } from "./entity-log.ts";
import { errorFor, Fault, reportError } from "./fault.ts";
import { LONG_TURN_MS, type OpenTurn } from "./long-turns.ts";
import { type Deletion, watchLateWrites } from "./lost-writes.ts";
import { decodeState, migrate } from "./migration.ts";
import type { Receipt } from "./receipts.ts";
import { groupSizeOf, markOf, runsLeft, unfinishedRuns } from "./unfinished.ts";
import type { Site } from "./warnings.ts";

type Write<T> = (value: unknown, root: string, limit: number, earlier: Printed | null) => T;

const JAMMED = "is one of as many long turns as `maxLoaded`, so the casts and timers of keys that aren't loaded wait";
const LATE_WRITE = "changed ctx.state after its turn had ended, which stores nothing. Is an `await` missing?";

/** The handler of every request that an entity's server gets. It gives what is left of the turn, if that must wait. */
export function takeTurn(instance: Instance<Entity>): Steps | undefined {
  const { state: entity, message, process } = instance;
  const work = workOf(message);
  if (work === undefined) unhandled(process, message, "an entity takes requests through `at(key)`, not its pid");
  else if (work instanceof Delivery ? work.isCancelled : work.direct === null && entity.inbox.isStale(work.row)) {
    entity.finish(work);
    entity.advance();
  } else if (work instanceof StoredCast) return new Turn(instance, work).beginCast(work);
  else if (!entity.repeats(work)) return new Turn(instance, work).begin();
  return undefined;
}

function noteHandled({ row, direct }: StoredCast, effects: Effects): void {
  if (direct === null) effects.handled = row.id;
  else effects.jobs = (effects.jobs ?? new Map()).set(direct.jobId, null);
}

class Turn implements TurnRecord, OpenTurn {
  readonly process: Process;
  readonly code: EntityCode;
  readonly work: Work;
  readonly effects = new Effects();
  isOver = false;
  refusal: Refusal | null = null;
  deletion: Deletion | null = null;
  unstorable: unknown = NOTHING;
  since = 0;
  older: OpenTurn | null = null;
  newer: OpenTurn | null = null;
  private ctx: TurnContext | null = null;
  private readonly instance: Instance<Entity>;
  private readonly entity: Entity;
  private readonly request: string;

  constructor(instance: Instance<Entity>, work: Work) {
    this.instance = instance;
    this.entity = instance.state;
    this.process = instance.process;
    this.code = instance.code as EntityCode;
    this.work = work;
    this.request = (instance.message as Cast).request;
  }

  /** Most turns wait for nothing, so each step here makes a generator only if it has to wait. */
  begin(): Steps | undefined {
    try {
      const rest = this.run();
      if (rest !== undefined) return this.follow(rest);
    } catch (error) {
      this.threw(error);
    }
    return undefined;
  }

  beginCast(work: StoredCast): Steps | undefined {
    const { failedOutcome, services } = this.entity;
    services.meter?.noteTurn(work);
    if (failedOutcome?.timer === work.row.timer) {
      this.entity.failedOutcome = null;
      this.failCast(work, failedOutcome.reason, false);
      return undefined;
    }
    if (work.row.error === null || runsLeft(work.row, this.entity.services.retry) > 0)
      return work.isSuspect ? this.guard(this.markAndBegin(work)) : this.begin();
    const runs = unfinishedRuns(work.row);
    const what = `was begun ${runs} times in a row, and never finished: it ends the program, or outlasts every stop`;
    this.failCast(work, new BeamishError("exited", `${this.describe()} ${what}`), true, runs);
    return undefined;
  }

  private *markAndBegin(work: StoredCast): Steps {
    const { quarantine, survived, retry } = this.entity.services;
    const trial = quarantine.enter(groupSizeOf(work.row, retry));
    try {
      yield* trial;
      survived.add(work.row);
      const marked = new Operation<void>();
      this.entity.submit(null, markOf(work.row), () => marked.resolve());
      yield* marked;
      const rest = this.begin();
      if (rest !== undefined) yield* rest;
    } finally {
      quarantine.leave(trial);
    }
  }

  private follow(rest: Steps): Steps {
    const { entity, work } = this;
    entity.services.longTurns.add(this);
    if (work instanceof StoredCast) entity.noteRunning(work);
    return this.guard(rest);
  }

  private *guard(rest: Steps): Steps {
    const { process } = this;
    try {
      yield* rest;
    } catch (error) {
      this.threw(error);
    } finally {
      // Only a turn whose process was killed is still open here.
      this.fail(process.alive ? "shutdown" : process.reason);
    }
  }

  overrun(): void {
    const { entity, request } = this;
    const { turnTimeout } = entity.services;
    emit("longTurn", { type: this.code.name, key: entity.key, request, ms: turnTimeout ?? LONG_TURN_MS });
    if (turnTimeout === undefined) {
      const advice = "Give the type a `turnTimeout` to end such turns, or `Infinity` if they are meant";
      this.warn("long", `has been running for ${LONG_TURN_MS / 1000} s, and its key does nothing else. ${advice}`);
      if (!entity.noteSlow()) this.warn("jam", JAMMED);
      return;
    }
    const fault = new Fault("timeout", `its turn took over ${turnTimeout} ms (see turnTimeout), and changed nothing`);
    this.ctx = null;
    this.fail(fault);
    this.process.endQuietly(this.errorFor(fault));
  }

  private warn(kind: string, what: string): void {
    this.entity.services.warnings.give(kind, this.site, `${this.describe()} ${what}`);
  }

  private get site(): Site {
    return { entity: this.code.name, key: this.entity.key, request: this.request };
  }

  private threw(error: unknown): void {
    const { stopping } = this.instance;
    this.fail(stopping === null ? error : stopping.reason);
  }

  private run(): Steps | undefined {
    const { entity, code, work, request } = this;
    entity.services.totals.turns++;
    const handler = (work instanceof Delivery ? code.calls : code.casts).get(request);
    if (handler === undefined) throw new Fault("unknown_request", whyUnknown(code, this.kind));
    const payload = work instanceof Delivery ? work.payload : this.storedPayload(work.row);
    if (code.own.schemas.has(request) || !this.hasCurrentState || !this.hasLog) return this.prepare(handler, payload);
    return this.handle(handler, payload, this.decodeState());
  }

  private *prepare(handler: Callback, payload: unknown): Steps {
    const schema = this.code.own.schemas.get(this.request);
    if (!this.hasLog) yield* this.entity.loadLog();
    if (schema !== undefined) {
      const result = (yield* outcomeOf(this.process, validate(schema, payload))) as Validation;
      if (result.issues !== undefined) return this.refusePayload(result);
      payload = result.value;
    }
    const rest = this.handle(handler, payload, this.hasCurrentState ? this.decodeState() : yield* this.prepareState());
    if (rest !== undefined) yield* rest;
  }

  private handle(handler: Callback, payload: unknown, state: unknown): Steps | undefined {
    const { work } = this;
    if (work instanceof Delivery && work.isCancelled) {
      this.close(new Effects(), null);
      return undefined;
    }
    const ctx = new TurnContext(this.entity, this, state);
    this.ctx = ctx;
    const result = handler(ctx as never, payload as never);
    if (isUnfinished(result)) return this.concludeLater(ctx, result);
    this.conclude(ctx, result);
    return undefined;
  }

  private *concludeLater(ctx: TurnContext, unfinished: unknown): Steps {
    this.conclude(ctx, yield* outcomeOf(this.process, unfinished));
  }

  private conclude(ctx: TurnContext, result: unknown): void {
    // A handler that caught its own exit, or was killed as it ran, must change nothing.
    if (this.instance.stopping !== null || !this.process.alive) throw this.process.reason;
    if (isInstance(result, Refusal)) this.refuse(result.error);
    else this.succeed(ctx.state, result);
  }

  get hops(): number {
    return (this.instance.message as Cast).context?.hops ?? 0;
  }

  private get kind(): "call" | "cast" {
    return this.work instanceof Delivery ? "call" : "cast";
  }

  private get hasCurrentState(): boolean {
    const { saved } = this.entity;
    return saved.text !== undefined && saved.version === this.code.version;
  }

  /** It is false only when an upgrade has given a loaded entity its log. */
  private get hasLog(): boolean {
    return this.code.own.log === null || this.entity.log !== null;
  }

  // Before the handler

  private storedPayload({ payload }: CastRow): unknown {
    try {
      return decode(payload);
    } catch (cause) {
      throw new Fault("unreadable", `its stored payload is damaged: ${preview(cause)}`, { cause });
    }
  }

  private decodeState(): unknown {
    const { saved } = this.entity;
    return saved.printed !== null ? saved.decode() : decodeState(this.entity, saved.text, saved.version);
  }

  /** What is migrated is written with the first turn that succeeds. Until then the row is as it was. */
  private *prepareState(): Steps<unknown> {
    const { entity, process } = this;
    const { saved } = entity;
    const { version, own } = this.code;
    if (!saved.isStored) {
      saved.set({ state: this.encodeState(yield* outcomeOf(process, own.init(entity.key))).text, version }, false);
      return saved.decode();
    }
    return decode(yield* migrate(process, entity, this.code, saved.text, saved.version));
  }

  private encodeState(state: unknown): Printed {
    return this.stored(encodeChange, state, "state");
  }

  private stored<T>(write: Write<T>, value: unknown, root: string): T {
    const { services, saved } = this.entity;
    try {
      return write(value, root, services.settings.maxSize, saved.printed);
    } catch (error) {
      this.unstorable = error;
      throw error;
    }
  }

  // Outcomes

  private succeed(state: unknown, reply: unknown): void {
    const { entity, work, effects } = this;
    const { saved } = entity;
    if (this.refusal !== null)
      warnOfUnreturnedFailure(this.process, `request ${preview(this.request, 80)}`, this.refusal.error);
    let printed: Printed | null = null;
    if (this.deletion === null || this.deletion.isUndoneBy(state)) {
      printed = this.encodeState(state);
      const row = { state: printed.text, version: this.code.version };
      if (effects.state === null || !saved.equals(row)) effects.state = row;
      effects.bytes += effects.state?.state.length ?? 0;
    } else if (this.deletion.hasLostWrite) {
      this.warn(
        "deleted",
        "changed ctx.state after ctx.delete(), which stores nothing. Assign a new object to keep a state",
      );
    }
    if (work instanceof Delivery && work.receipt !== null) this.rememberReply(work, work.receipt, reply);
    // Nothing can fail from here on.
    if (!saved.isStored && printed !== null) entity.services.firstSize = printed.text.length;
    if (effects.state === null) saved.forget();
    else if (effects.state !== undefined) saved.set(effects.state, true);
    if (printed !== null) saved.keepTree(printed);
    if (effects.entries !== null) (entity.log as EntityLog).last += effects.entries.length;
    const answer = work instanceof Delivery ? (): void => work.resolve(reply) : null;
    const beginJobs =
      effects.jobs !== null || effects.clearsTimers ? entity.services.jobs.admit(entity, effects) : null;
    if (work instanceof StoredCast) noteHandled(work, effects);
    this.close(
      effects,
      beginJobs === null
        ? answer
        : () => {
            beginJobs();
            answer?.();
          },
    );
  }

  /** An id that was made up must not make a call fail that would succeed on its own node, nor turn a read into a write. */
  private rememberReply(delivery: Delivery, { id }: Receipt, reply: unknown): void {
    const { entity, effects } = this;
    if (!id.startsWith(MADE_UP_ID)) entity.remember(delivery, this.stored(encodeReply, reply, "reply"), effects);
    else if (!effects.isEmpty)
      entity.remember(delivery, encodeReplyOrLoss(reply, entity.services.settings.maxSize), effects);
  }

  private refuse(error: unknown): void {
    const { entity, work } = this;
    const effects = new Effects();
    if (work instanceof StoredCast) {
      warnOfFailure(this.process, error);
      noteHandled(work, effects);
    } else if (work.receipt?.id.startsWith(MADE_UP_ID) === false) {
      entity.remember(work, this.stored(encodeRefusal, error, "error"), effects);
    }
    this.close(effects, work instanceof Delivery ? () => work.reject(error) : null);
  }

  private refusePayload(result: Validation): void {
    const { work } = this;
    const error = invalidPayload(this.describe(), result);
    if (work instanceof Delivery) this.close(new Effects(), () => work.fail(error));
    else this.failCast(work, error, true);
  }

  private fail(thrown: unknown): void {
    const { entity, work } = this;
    if (this.isOver) return;
    if (entity.isGone) {
      this.end();
      entity.abandon(work);
      return;
    }
    if (isInstance(thrown, Refusal))
      thrown = new TypeError("write `return ctx.fail(error)`, not `throw`", { cause: thrown.error });
    const error = this.errorFor(thrown);
    const reason = error.code === "exited" ? thrown : error;
    // A handler that passed `ctx.signal` on throws when its caller gives up, and that is no fault of its own.
    const isAborted = work instanceof Delivery && work.hasAborted(thrown);
    if (isAborted) this.noteAbort(work);
    if (work instanceof Delivery) this.close(new Effects(), () => work.fail(error));
    else this.failCast(work, reason, false);
    if (isAborted || (work instanceof Delivery && error.code === "unknown_request")) return;
    reportError(entity, this.request, error, reason, this.process.logFields());
  }

  private noteAbort({ receipt }: Delivery): void {
    const { services, key } = this.entity;
    if (receipt === null || receipt.id.startsWith(MADE_UP_ID) || !services.warnings.noteAbort(key, receipt.id)) return;
    const advice = "Give the call a longer `timeout`, or pass `ctx.self.signal` on in place of `ctx.signal`";
    this.warn("aborted", `was aborted again, as the caller of its repeat gave up too. So it may never end. ${advice}`);
  }

  private errorFor(thrown: unknown): BeamishError {
    return errorFor(
      this.describe(),
      thrown === this.unstorable ? new Fault("unstorable", (thrown as Error).message) : thrown,
    );
  }

  private failCast(work: StoredCast, reason: unknown, isFinal: boolean, tries?: number): void {
    this.end();
    failCast(this.entity, work, reason, isFinal, tries);
    this.entity.log?.release();
  }

  private close(effects: Effects, onCommit: (() => void) | null): void {
    this.end();
    this.entity.submit(this.work, effects, onCommit);
    // Only now, so that entries reach the store in the order of their numbers.
    this.entity.log?.release();
  }

  private end(): void {
    const { entity, ctx } = this;
    this.isOver = true;
    // The stack of an error that the handler made holds this turn, and must not hold its state.
    this.ctx = null;
    entity.running = null;
    entity.services.longTurns.remove(this);
    // A handler that was cut short goes on to write, through no fault of its own.
    if (ctx === null || entity.isGone || !this.process.alive) return;
    if (entity.services.warnings.mayWatch()) watchLateWrites(ctx, () => this.warn("late", LATE_WRITE));
  }

  private describe(): string {
    const { entity, kind, request } = this;
    return describeMessage({ type: entity.home.type, key: entity.key, kind, request });
  }
}
