import { BeamishError, type Self } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { checkDelay, invalid, isInstance, preview, wallTime } from "@beamish/actors/util";
import type { Failure } from "@beamish/otp";
import { Refusal, whyUnknown } from "@beamish/otp/internal";
import { encode } from "../format/encode.ts";
import { isJobId, newJobId, outcomeTimer } from "../format/job-ids.ts";
import { checkId, shardOf } from "../format/keys.ts";
import { escapeText } from "../format/text.ts";
import type { NewCast } from "../store/store.ts";
import type { EntityContext } from "../types.ts";
import { EntityAddress, type EntityCode } from "./code.ts";
import { Delivery } from "./delivery.ts";
import type { Effects } from "./effects.ts";
import type { Entity, Work } from "./entity.ts";
import type { EntityLog } from "./entity-log.ts";
import { checkHasLog } from "./log-code.ts";
import { Deletion } from "./lost-writes.ts";
import { FOR_EVER, LARGEST_SIZE } from "./settings.ts";
import { contextToStore } from "./stored-context.ts";

/** One turn's casts, timers, jobs and entries together may take twice what a state can at most. */
const MOST_BYTES = 2 * LARGEST_SIZE;
/** What a row costs besides its text, so that many small ones also add up to a limit. */
const ROW_BYTES = 100;

/** The `ctx` of one turn. It only gathers effects. */
export class TurnContext implements EntityContext<unknown> {
  readonly key: string;
  state: unknown;
  // Truly private, so that a `ctx` that is logged shows its key and state, and not the whole runtime.
  readonly #entity: Entity;
  readonly #turn: TurnRecord;
  #contextBytes = 0;

  constructor(entity: Entity, turn: TurnRecord, state: unknown) {
    this.key = entity.key;
    this.state = state;
    this.#entity = entity;
    this.#turn = turn;
  }

  get self(): Self {
    return this.#turn.process as unknown as Self;
  }

  get signal(): AbortSignal {
    const { work } = this.#turn;
    return work instanceof Delivery ? work.signal : this.self.signal;
  }

  get seq(): number {
    const turn = this.#turn;
    return turn.effects.entries?.at(-1)?.seq ?? this.#entity.log?.last ?? 0;
  }

  fail(error: unknown): Failure {
    const refusal = new Refusal(error);
    // It may have been destructured from its `ctx`, and then has no `this`.
    if (this instanceof TurnContext) this.#turn.refusal = refusal;
    return refusal;
  }

  cast(to: unknown, request: string, ...[payload]: unknown[]): void {
    const where = this.#check("cast");
    if (!isInstance(to, EntityAddress)) throw invalid(`${where}: to`, "an entity, as in `Account.at(key)`", to);
    if (!this.#entity.services.knowsType(to.type)) {
      throw new BeamishError("noproc", `${where}: no \`Entities\` on this store has ${to.type} among its entities`);
    }
    const { effects } = this.#turn;
    const cast = this.#castTo(where, to.code, to.key, request, payload, null, 0);
    effects.casts ??= [];
    effects.casts.push(cast);
  }

  setTimer(name: string, ms: number, request: string, payload?: unknown): void {
    const where = this.#check("setTimer");
    const timer = escapeText(checkId(`${where}: name`, name));
    const delay = checkDelay(`${where}: ms`, ms);
    const cast = this.#castTo(where, this.#turn.code, this.key, request, payload, timer, Math.ceil(wallTime() + delay));
    this.#putTimer(timer, delay > FOR_EVER ? null : cast);
  }

  cancelTimer(name: string): void {
    this.#putTimer(escapeText(checkId(`${this.#check("cancelTimer")}: name`, name)), null);
  }

  startJob(name: string, ...[value]: unknown[]): string {
    const where = this.#check("startJob");
    const { code, effects } = this.#turn;
    if (!code.own.jobs.has(name)) {
      const known = `${code.name} has only the jobs ${preview([...code.own.jobs.keys()])}`;
      throw new BeamishError("unknown_request", `${where}: ${known}, and not ${preview(name, 80)}`);
    }
    const [payload, id, { ref, home }] = [this.#encode(value, "payload"), newJobId(), this.#entity];
    effects.jobs ??= new Map();
    effects.jobs.set(id, {
      type: ref.type,
      key: ref.key,
      id,
      shard: home.shard,
      name,
      payload,
      version: code.version,
      context: this.#context(),
      status: "waiting",
      attempts: 0,
      due: Math.floor(wallTime()),
      error: null,
      failedAt: null,
      progress: null,
    });
    return id;
  }

  cancelJob(id: string): void {
    const where = this.#check("cancelJob");
    if (typeof id !== "string") throw invalid(`${where}: id`, "what ctx.startJob gave", id);
    if (!isJobId(id)) return;
    const { effects } = this.#turn;
    effects.jobs ??= new Map();
    effects.jobs.set(id, null);
    this.#putTimer(outcomeTimer(id), null);
  }

  append(value: unknown): number {
    const where = this.#check("append");
    const { code, effects } = this.#turn;
    checkHasLog(where, code);
    const [entity, text] = [this.#entity, this.#encode(value, "entry")];
    const log = entity.log as EntityLog;
    if (log.isDamaged) throw log.damage(String(entity));
    log.isHeld = true;
    effects.entries ??= [];
    const entry = log.entryFor(entity.ref, code.version, text, effects.entries.length);
    effects.entries.push(entry);
    return entry.seq;
  }

  delete(): void {
    this.#check("delete");
    const { log } = this.#entity;
    // A job's entry that came before the turn's end would outlive the delete.
    if (log !== null) log.isHeld = true;
    this.#turn.deletion = new Deletion(this);
    Object.assign(this.#turn.effects, {
      state: null,
      timers: null,
      jobs: null,
      clearsTimers: true,
      cutAt: this.seq || 0,
    });
  }

  #putTimer(name: string, cast: NewCast | null): void {
    const { effects } = this.#turn;
    effects.timers ??= new Map();
    effects.timers.set(name, cast);
  }

  #castTo(
    where: string,
    code: EntityCode,
    key: string,
    request: string,
    value: unknown,
    timer: string | null,
    due: number,
  ): NewCast {
    if (!code.casts.has(request)) {
      throw new BeamishError(
        "unknown_request",
        `${where}: ${whyUnknown(code, "cast")}, and not ${preview(request, 80)}`,
      );
    }
    const payload = this.#encode(value, "payload");
    const { name: type, version } = code;
    return {
      type,
      key: escapeText(key),
      shard: shardOf(key),
      request: escapeText(request),
      payload,
      version,
      timer,
      due,
      context: this.#context(),
    };
  }

  /** It counts towards the size of a commit, but never makes a turn too large. */
  #context(): string | null {
    const text = contextToStore(this.#turn.hops, this.#contextBytes);
    if (text === null) return null;
    this.#contextBytes += text.length;
    this.#turn.effects.bytes += text.length;
    return text;
  }

  #encode(value: unknown, root: string): string {
    const turn = this.#turn;
    try {
      const payload = encode(value, root, this.#entity.services.settings.maxSize);
      turn.effects.bytes += payload.length + ROW_BYTES;
      if (turn.effects.bytes - this.#contextBytes <= MOST_BYTES) return payload;
      throw new BeamishError(
        "unstorable",
        `one turn's casts and timers can't take over ${MOST_BYTES} bytes, and its jobs and log entries count too`,
      );
    } catch (error) {
      turn.unstorable = error;
      throw error;
    }
  }

  /** Gives the method's name for errors. */
  #check(method: string): string {
    if (!this.#turn.isOver) return `ctx.${method}`;
    const why = "the handler that was given this ctx has ended; call it before the handler returns";
    throw new BeamishError("invalid_argument", `ctx.${method} in ${this.#entity}: ${why}`);
  }
}

/** What a `ctx` shares with its turn. */
export interface TurnRecord {
  readonly process: Process;
  readonly code: EntityCode;
  readonly work: Work;
  readonly effects: Effects;
  readonly isOver: boolean;
  /** How many times in a row its request's context has been stored. */
  readonly hops: number;
  /** The last that `ctx.fail` made. */
  refusal: Refusal | null;
  deletion: Deletion | null;
  /** The last error that the `ctx` threw for a payload. */
  unstorable: unknown;
}
