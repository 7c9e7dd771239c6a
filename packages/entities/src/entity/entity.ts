/**
 * One loaded entity. It decides when each request may go to its process, and follows it to its commit.
 *
 * - Requests go on in the order in which they came. A call waits for the casts that were stored before it.
 * - Turns run ahead of the store, but each outcome leaves only with a commit that has checked the shard's epoch.
 * - Once it is gone it never comes back: what it hadn't committed is tried again by a new one, here or elsewhere.
 */

import type { EntityMetrics, Events } from "@beamish/actors";
import {
  Cast,
  deadLetter,
  type ExitHook,
  emit,
  isCall,
  isCast,
  Operation,
  type Process,
  restoreContext,
} from "@beamish/actors/internal";
import { isInstance, Queue, wallTime } from "@beamish/actors/util";
import { describeEntity } from "../format/keys.ts";
import { escapeText, unescapeText } from "../format/text.ts";
import type { Tail } from "../store/logs.ts";
import type { CastRow, EntityRef, Fence, Knowledge, StateRow } from "../store/store.ts";
import { Delivery, MADE_UP_ID, RESENT_ID_MS, refuseReusedId, repeatOutcome } from "./delivery.ts";
import { Effects } from "./effects.ts";
import { EntityLog } from "./entity-log.ts";
import { Inbox, type Page } from "./inbox.ts";
import type { LongTurns } from "./long-turns.ts";
import type { Quarantine } from "./quarantine.ts";
import { type Receipt, Receipts } from "./receipts.ts";
import { SavedState } from "./saved-state.ts";
import type { Retry, Settings } from "./settings.ts";
import { markOf, type Survived, type Suspects } from "./unfinished.ts";
import type { Warnings } from "./warnings.ts";

/** Enough to come to a culprit in a few restarts, and so few that a crash doesn't slow a long backlog down. */
const MOST_SUSPECTS = 100;
/** The turn of a smaller state takes too little time to be worth pacing. */
const LEAST_PACED_BYTES = 8 * 1024;

/** What an entity needs of its `Entities`. */
export interface Services {
  readonly process: Process;
  readonly settings: Settings;
  readonly totals: Totals;
  /** Of the type's present code. */
  readonly version: number;
  readonly hasLog: boolean;
  readonly retry: Retry;
  readonly turnTimeout: number | undefined;
  readonly longTurns: LongTurns;
  readonly quarantine: Quarantine;
  readonly survived: Survived;
  readonly warnings: Warnings;
  /** Null unless the observer has a page open. */
  readonly meter: { noteTurn(work: StoredCast): void } | null;
  /** Begins and cancels the jobs of a turn. It gives what is to be done once that is committed. */
  readonly jobs: { admit(entity: Entity, effects: Effects): () => void };
  /** The size of the state that the latest new key's turn has left. */
  firstSize: number;
  readonly pacer: { admit(entity: Entity): boolean };
  readonly residents: { readonly isFull: boolean };
  /** Whether `Entities` is stopping, so that stored casts are begun only for a call that waits behind them. */
  readonly isStopping: boolean;
  /** Whether casts that are stored for this type will be found. */
  knowsType(type: string): boolean;
  /** What a read has found that this code is too old for, if another member's might not be. */
  needOf(state: StateRow | undefined, page: Page | undefined): Knowledge | undefined;
  /** It may be called again before the read begins, once a caller is waiting. */
  read(entity: Entity, hasCaller: boolean): void;
  commit(step: Step): void;
  /** A request that it had admitted no longer counts. */
  noteAnswered(): void;
  /** It has dealt with the casts that it was woken for. */
  noteAwake(): void;
}

/** What an entity needs of the shard that it is in. */
export interface Home extends Fence {
  readonly services: Services;
  /** Whether the shard is being given up, so that nothing more is to begin. */
  readonly isDraining: boolean;
  /** Null if its last owner gave it up in order. */
  readonly suspects: Suspects | null;
  /** Null if its `Entities` is dying, which will unload it. */
  startProcess(entity: Entity): Process | null;
  /** Its process has died in the middle of a turn, whose async code may still be running. */
  noteUnfinished(entity: Entity, process: Process): void;
  noteBusy(entity: Entity, isBusy: boolean): void;
  /** Begins to pass the shard to a member whose code has what this lacks, if there is one. Then it calls `resume`. */
  seekNewerCode(need: Knowledge, resume: () => void): void;
  lose(): void;
}

/** The runs of an entity's jobs. They keep it loaded. */
export interface EntityRuns {
  readonly size: number;
  /** Ends them, and stores that they have used no attempt. */
  interrupt(): void;
  /** Ends them, as nothing more can be stored. */
  abort(): void;
}

/** The reads that wait for an entity to be loaded. */
export interface EntityReads {
  readonly isWaiting: boolean;
  readonly deliveries: readonly Delivery[];
  advance(isLoaded: boolean): void;
}

export type Totals = { -readonly [Name in Exclude<keyof EntityMetrics["totals"], "commits">]: number };

/**
 * A job's result that goes straight to `done`, as its entity has nothing else to do. That spares a commit and a read:
 * the turn ends the job's row itself, and the outcome is stored only if the turn fails.
 */
export interface DirectOutcome {
  readonly jobId: string;
  onCommit(): void;
  store(): void;
}

/** A stored cast, as the payload of its message. */
export class StoredCast {
  readonly row: CastRow;
  /** Whether its run is counted before it begins. See unfinished.ts. */
  readonly isSuspect: boolean;
  readonly direct: DirectOutcome | null;

  constructor(row: CastRow, isSuspect: boolean, direct: DirectOutcome | null = null) {
    this.direct = direct;
    this.row = row;
    this.isSuspect = isSuspect;
  }
}

export type Work = Delivery | StoredCast;

/** Something that waits for a commit. */
export interface Step {
  readonly entity: Entity;
  readonly effects: Effects;
  readonly work: Work | null;
  /** Lets the outcome out. */
  readonly onCommit: (() => void) | null;
  readonly timerChange: number;
  /** Its number among its entity's steps, which their queue gives it. */
  ticket: number;
}

/** An entity's place in the committer's queues. Only host/step-queue.ts and host/read-queue.ts write it. */
class Queued {
  /** How many of its steps have joined, and how many have left. */
  added = 0;
  taken = 0;
  line = 0;
  /** The last commit that has a state of its. */
  batch = 0;
  readLine: number | null = null;
}

/** What an entity has asked of one read. */
export interface Query {
  readonly wantsState: boolean;
  readonly wantsTail: boolean;
  /** The announcement that its page of casts is for, or 0 if it wants none. */
  readonly announcement: number;
  readonly receipts: readonly Receipt[];
}

export class Entity implements ExitHook {
  readonly home: Home;
  readonly services: Services;
  readonly key: string;
  /** As the store knows it. */
  readonly ref: EntityRef;
  readonly saved = new SavedState();
  readonly inbox = new Inbox();
  readonly queued = new Queued();
  /** Its row as of the last commit, which `saved` may be ahead of. */
  committed: StateRow | undefined = undefined;
  process: Process | null = null;
  jobs: EntityRuns | null = null;
  reads: EntityReads | null = null;
  /** Null until the store has said where it ends. It is asked only for code that has a log. */
  log: EntityLog | null = null;
  isLoaded = false;
  isGone = false;
  isBusy = false;
  /** Whether it was loaded for its stored casts, and has yet to deal with the first of them. */
  isWaking = false;
  /** Whether its row couldn't be used, and so is to be read afresh, in case someone mends it. */
  isDamaged = false;
  /** How many of its unfinished requests nobody waits for any more. */
  givenUp = 0;
  /** The stored cast whose turn is waiting for something. */
  running: StoredCast | null = null;
  /** What a direct outcome failed with, until it comes back from the store to have that attempt counted. */
  failedOutcome: { readonly timer: string | null; readonly reason: unknown } | null = null;
  /** The size of its state when it was last idle, and its place among the idle ones. */
  idleBytes = 0;
  idleSince = 0;
  older: Entity | null = null;
  newer: Entity | null = null;

  private isReading = false;
  private awaitedLog: Operation<void> | null = null;
  /** Whether no member has code for what its last read found, so that the next is taken as it is. */
  private hasSoughtCode = false;
  private receipts: Receipts | null = null;
  private readonly waiting = new Queue<Delivery>();
  /** Work that came while its process was dying. */
  private undelivered: Work[] | null = null;
  /** Work that waits for the pacer, which has this entity in its queue exactly while this isn't null. */
  private paced: Queue<Work> | null = null;
  /** Requests that are unanswered, and other steps that are uncommitted. */
  private unfinished = 0;
  /** Casts that are on their way to the store, and the announcement of the last that got there. */
  private storing = 0;
  private lastStored = 0;
  private suspectsLeft = MOST_SUSPECTS;

  constructor(home: Home, key: string) {
    this.home = home;
    this.services = home.services;
    this.key = key;
    this.ref = { type: home.type, key: escapeText(key) };
  }

  toString(): string {
    return describeEntity(this.home.type, this.key);
  }

  // Coming in

  admit(delivery: Delivery): void {
    const { id, isFirst, kind, request } = delivery.message;
    this.unfinished++;
    delivery.holder = this;
    delivery.follows = this.inbox.announced;
    if (this.process !== null) delivery.target = this.process;
    if (id !== undefined) {
      this.receipts ??= new Receipts();
      delivery.receipt = this.receipts.hold(id, isFirst, kind, request);
      if (delivery.receipt.kind !== kind || delivery.receipt.request !== request) {
        refuseReusedId(delivery, delivery.receipt.kind, delivery.receipt.request);
        this.finish(delivery);
        return;
      }
    }
    this.waiting.push(delivery);
    this.advance();
  }

  /** It has been added to `reads`. */
  admitRead(delivery: Delivery): void {
    this.unfinished++;
    delivery.holder = this;
    this.advance();
  }

  /** Gives false if something else would have to go first. */
  admitOutcome(row: CastRow, direct: DirectOutcome): boolean {
    const { inbox, home, services } = this;
    const isIdle = this.isLoaded && this.unfinished === 0 && !this.hasCasts && !inbox.wantsPage;
    if (!isIdle || home.isDraining || services.isStopping) return false;
    inbox.outstanding++;
    this.dispatch(new StoredCast(row, false, direct));
    return true;
  }

  /** The store may have casts for it. */
  announce(): void {
    this.inbox.announced++;
    this.advance();
  }

  /** Does whatever has become possible. It is called after every change. */
  advance(): void {
    const { waiting, home } = this;
    while (waiting.size > 0 && (home.isDraining || this.isReady(waiting.peek()))) this.proceed(waiting.shift());
    this.reads?.advance(this.isLoaded && this.awaitedLog === null);
    if (this.isGone) return;
    const wantsPage = this.inbox.wantsPage && (!this.services.isStopping || this.hasCaller);
    if (
      !this.isReading &&
      !home.isDraining &&
      (wantsPage || this.receipts?.unknown.length || this.awaitedLog !== null)
    ) {
      this.isReading = true;
      this.services.read(this, this.hasCaller);
    } else if (this.queued.readLine !== null && this.hasCaller) this.services.read(this, true);
    if (this.isLoaded && this.inbox.outstanding === 0) this.endWaking();
    const isBusy = this.unfinished > 0 || this.hasCasts || (this.jobs !== null && this.jobs.size > 0);
    if (isBusy === this.isBusy) return;
    this.isBusy = isBusy;
    home.noteBusy(this, isBusy);
  }

  private get hasCaller(): boolean {
    return this.waiting.size > 0 || this.reads?.isWaiting === true;
  }

  /** Whether it has stored casts in hand, or may be about to. */
  get hasCasts(): boolean {
    return this.inbox.outstanding > 0 || this.isReading;
  }

  /** Its turn may never end, so it makes way for others that are to be woken, if memory allows. Gives whether it does. */
  noteSlow(): boolean {
    const { isFull } = this.services.residents;
    if (!isFull) this.endWaking();
    return !isFull;
  }

  noteRunning(work: StoredCast): void {
    this.running = work;
    if (this.home.isDraining) this.markRunning();
  }

  /** Its shard is leaving, perhaps before its turn and its jobs end. Gives whether that has to be stored. */
  markRunning(): boolean {
    const { running, unfinished } = this;
    this.jobs?.interrupt();
    if (running !== null && !running.isSuspect && running.direct === null) this.submit(null, markOf(running.row), null);
    return this.unfinished > unfinished;
  }

  private endWaking(): void {
    if (!this.isWaking) return;
    this.isWaking = false;
    this.services.noteAwake();
  }

  private isReady({ receipt, isChecked, pending, message, follows }: Delivery): boolean {
    if (receipt?.isKnown === false || (!isChecked && pending)) return false;
    return message.kind === "cast" || (this.storing === 0 && this.inbox.covered >= Math.max(follows, this.lastStored));
  }

  private proceed(delivery: Delivery): void {
    if (this.home.isDraining) this.abandon(delivery);
    else if (delivery.message.kind === "call") this.dispatch(delivery);
    else if (!delivery.isChecked || delivery.isCancelled) this.finish(delivery);
    else if (!this.repeats(delivery)) this.store(delivery);
  }

  /** If the request's id has been used, answers it as the first was answered. */
  repeats(delivery: Delivery): boolean {
    const first = delivery.receipt?.row;
    if (first !== undefined) this.submit(delivery, new Effects(), () => repeatOutcome(delivery, first));
    return first !== undefined;
  }

  private store(delivery: Delivery): void {
    const payload = delivery.payload as string;
    const { version } = this.services;
    const effects = new Effects();
    const request = escapeText(delivery.request);
    const context = delivery.context?.toText(1) ?? null;
    effects.casts = [{ ...this.ref, shard: this.home.shard, request, payload, version, timer: null, due: 0, context }];
    effects.bytes = payload.length + (context?.length ?? 0);
    this.remember(delivery, null, effects);
    this.storing++;
    this.submit(delivery, effects, () => {
      this.storing--;
      this.lastStored = this.inbox.announced;
      delivery.resolve(undefined);
    });
  }

  /** Has the outcome of a request with an id stored along with its effects. */
  remember({ receipt, request, message }: Delivery, reply: string | null, effects: Effects): void {
    if (receipt === null) return;
    const wanted = receipt.id.startsWith(MADE_UP_ID) ? 0 : this.services.settings.keepIds;
    const kept = message.mayBeResent ? Math.max(wanted, RESENT_ID_MS) : wanted;
    receipt.row = { request: escapeText(request), reply };
    effects.reply = { ...receipt.row, id: receipt.id, expiresAt: Math.ceil(wallTime() + kept) };
    effects.bytes += reply?.length ?? 0;
  }

  // Reading

  beginRead(): Query {
    const { inbox, receipts } = this;
    const unknown = receipts?.unknown.splice(0) ?? [];
    const wantsTail = this.log === null && (this.services.hasLog || this.awaitedLog !== null);
    const announcement = inbox.wantsPage ? inbox.beginRead() : 0;
    return { wantsState: !this.isLoaded, wantsTail, announcement, receipts: unknown };
  }

  /** Resolves once it has its `log`, which it must not have yet. */
  loadLog(): Operation<void> {
    this.awaitedLog ??= new Operation<void>();
    const { awaitedLog } = this;
    this.advance();
    return awaitedLog;
  }

  takeTail(tail: Tail): void {
    const { awaitedLog } = this;
    this.log = new EntityLog(tail);
    this.awaitedLog = null;
    awaitedLog?.resolve();
  }

  /** What this code is too old for is put back unread, since nothing behind it may go first. */
  endRead({ wantsState }: Query, state: StateRow | undefined, page: Page | undefined): void {
    const need = this.hasSoughtCode ? undefined : this.services.needOf(state, page);
    this.hasSoughtCode = need !== undefined;
    if (need !== undefined) {
      this.home.seekNewerCode(need, () => this.stopReading());
      return;
    }
    if (wantsState) this.load(state);
    if (page !== undefined) this.takePage(page);
    this.stopReading();
  }

  private load(row: StateRow | undefined): void {
    this.isLoaded = true;
    this.saved.load(row);
    this.committed = row;
    this.services.totals.loads++;
    emit("entityLoad", { type: this.home.type, key: this.key });
  }

  private takePage(page: Page): void {
    const [rows, delayUntil] = this.inbox.take(page);
    this.inbox.outstanding += rows.length;
    const { suspects } = this.home;
    for (const row of rows)
      this.dispatch(
        new StoredCast(
          this.services.survived.discount(row),
          suspects?.includes(row, page.lastId) === true && this.suspectsLeft-- > 0,
        ),
      );
    if (delayUntil !== null) this.submit(null, Object.assign(new Effects(), { delayUntil }), null);
  }

  private stopReading(): void {
    this.isReading = false;
    this.advance();
  }

  /** Fails the requests that wait for a read. */
  failWaiting(what: string, cause: unknown): void {
    for (const delivery of [...this.waiting.toArray(), ...(this.reads?.deliveries ?? [])])
      delivery.failWith("unavailable", what, { cause });
  }

  // Its process

  /** How much state its next turn will handle. A new key's is likely to be as the last new key's was. */
  get turnSize(): number {
    return this.saved.isStored ? this.saved.size : this.services.firstSize;
  }

  private dispatch(work: Work): void {
    if (this.paced === null && (this.turnSize < LEAST_PACED_BYTES || this.services.pacer.admit(this))) {
      this.deliver(work);
      return;
    }
    this.paced ??= new Queue();
    this.paced.push(work);
  }

  /** Gives whether more is waiting. */
  releaseOne(): boolean {
    const paced = this.paced as Queue<Work>;
    if (paced.size > 0) this.deliver(paced.shift());
    if (paced.size === 0) this.paced = null;
    return paced.size > 0;
  }

  private deliver(work: Work): void {
    if (this.process === null) {
      this.process = this.home.startProcess(this);
      this.process?.watch(this);
    }
    const { process } = this;
    if (!process?.alive) {
      this.undelivered ??= [];
      this.undelivered.push(work);
    } else if (work instanceof Delivery) {
      work.target = process;
      process.deliver(work);
    } else
      process.deliver(
        new Cast(unescapeText(String(work.row.request)), work, undefined, restoreContext(work.row.context)),
      );
  }

  /** What it hadn't begun goes to its successor, so that one bad turn harms no other request. */
  onExit(): void {
    const process = this.process as Process;
    const left: (Work | undefined)[] = [];
    while (process.mailbox.size > 0) left.push(this.salvage(process, process.mailbox.take()));
    this.process = null;
    if (process.unfinishedWork !== undefined) this.home.noteUnfinished(this, process);
    const undelivered = this.undelivered ?? [];
    this.undelivered = null;
    for (const work of left.concat(undelivered)) {
      if (work !== undefined && this.isGone) this.abandon(work);
      else if (work !== undefined) this.deliver(work);
    }
  }

  private salvage(process: Process, message: unknown): Work | undefined {
    const work = workOf(message);
    if (work === undefined && (isCall(message) || isCast(message)))
      deadLetter(process, message, "exited", process.reason);
    return work;
  }

  // Going out

  submit(work: Work | null, effects: Effects, onCommit: (() => void) | null): void {
    if (work === null) this.unfinished++;
    // From here on it isn't the process that a caller waits for, and the server must not answer it.
    else if (work instanceof Delivery) work.deferred = true;
    const timerChange = effects.changesTimers ? this.inbox.noteTimers(effects) : 0;
    this.services.commit({ entity: this, effects, work, onCommit, timerChange, ticket: 0 });
  }

  noteCommitted({ work, effects, onCommit, timerChange }: Step): void {
    if (effects.state !== undefined) this.committed = effects.state ?? undefined;
    if (effects.entries !== null) (this.log as EntityLog).committed += effects.entries.length;
    if (timerChange > 0) this.inbox.noteCommitted(timerChange);
    if (work instanceof StoredCast) work.direct?.onCommit();
    onCommit?.();
    this.finish(work);
    this.advance();
  }

  /** For work that has changed nothing here, and is to be tried by the shard's next owner. */
  abandon(work: Work | null): void {
    if (work instanceof Delivery) work.move();
    this.finish(work);
  }

  finish(work: Work | null): void {
    if (work instanceof StoredCast) this.inbox.outstanding--;
    else this.unfinished--;
    if (!(work instanceof Delivery)) return;
    if (work.holder === null) this.givenUp--;
    work.holder = null;
    if (work.receipt !== null) this.receipts?.release(work.receipt);
    this.services.noteAnswered();
  }

  unload(reason: Events["entityUnload"]["reason"]): void {
    this.isGone = true;
    this.endWaking();
    this.jobs?.abort();
    this.reads?.advance(false);
    while (this.waiting.size > 0) this.abandon(this.waiting.shift());
    for (const work of this.undelivered?.splice(0) ?? []) this.abandon(work);
    while (this.paced !== null && this.paced.size > 0) this.abandon(this.paced.shift());
    this.process?.unlinkParent();
    this.process?.endQuietly(this.isBusy ? "shutdown" : "normal");
    if (this.isLoaded) emit("entityUnload", { type: this.home.type, key: this.key, reason });
  }
}

export function workOf(message: unknown): Work | undefined {
  if (isCall(message)) return message instanceof Delivery ? message : undefined;
  return isCast(message) && isInstance(message.payload, StoredCast) ? message.payload : undefined;
}
