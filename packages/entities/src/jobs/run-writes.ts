/**
 * A run's saves and appends, on their way to the store in the order in which they were made.
 *
 * Only so many go to the committer at a time, so that a job that doesn't wait for them holds up no other key. The rest
 * wait here, as do all while a turn holds the log.
 */

import { Operation } from "@beamish/actors/internal";
import { Queue } from "@beamish/actors/util";
import { Effects } from "../entity/effects.ts";
import type { Entity } from "../entity/entity.ts";
import type { EntityLog } from "../entity/entity-log.ts";

const MOST_SENT = 1000;
const MOST_BYTES_SENT = 1024 * 1024;
export const MOST_WAITING = 100_000;
export const MOST_BYTES_WAITING = 64 * 1024 * 1024;

/** It gives the entry's number, if it has one. */
export class Write extends Operation<number | undefined> {
  readonly entry: string | null;
  readonly progress: string | null;
  readonly bytes: number;

  constructor(entry: string | null, progress: string | null) {
    super();
    this.entry = entry;
    this.progress = progress;
    this.bytes = (entry?.length ?? 0) + (progress?.length ?? 0);
  }

  static refused(error: unknown): Write {
    const write = new Write(null, null);
    write.reject(error);
    return write;
  }

  /** The end of its run is reported, once, and not each write that nobody waited for. */
  protected override logUnlessObserved(): void {}
}

/** What the writes need of their run. */
interface Writer {
  readonly entity: Entity;
  savingOf(progress: string): Effects;
  noteSaved(progress: string): void;
}

export class RunWrites {
  private readonly run: Writer;
  private readonly waiting = new Queue<Write>();
  private readonly sent = new Queue<Write>();
  private bytesWaiting = 0;
  private bytesSent = 0;
  private isBlocked = false;
  private flushed: Operation<void> | null = null;

  constructor(run: Writer) {
    this.run = run;
  }

  get isFull(): boolean {
    return this.waiting.size >= MOST_WAITING || this.bytesWaiting >= MOST_BYTES_WAITING;
  }

  add(write: Write): void {
    this.waiting.push(write);
    this.bytesWaiting += write.bytes;
    this.advance();
  }

  /** Resolves once none is waiting, so that whatever is stored next comes after them all. Null if none is now. */
  flush(): Operation<void> | null {
    if (this.waiting.size > 0) this.flushed ??= new Operation<void>();
    return this.flushed;
  }

  dropWaiting(error: () => unknown): void {
    this.refuseAll(this.waiting, error);
    this.bytesWaiting = 0;
    this.advance();
  }

  dropSent(error: () => unknown): void {
    this.refuseAll(this.sent, error);
  }

  private refuseAll(writes: Queue<Write>, error: () => unknown): void {
    const reason = writes.size > 0 ? error() : undefined;
    while (writes.size > 0) writes.shift().reject(reason);
  }

  private advance(): void {
    const { waiting, sent } = this;
    while (waiting.size > 0 && sent.size < MOST_SENT && this.bytesSent < MOST_BYTES_SENT) {
      if (waiting.peek().entry !== null && !this.mayAppend()) return;
      this.send(waiting.shift());
    }
    if (waiting.size > 0) return;
    this.flushed?.resolve();
    this.flushed = null;
  }

  private mayAppend(): boolean {
    const { entity } = this.run;
    if (entity.log?.isHeld === false) return true;
    if (this.isBlocked) return false;
    const resume = (): void => {
      this.isBlocked = false;
      this.advance();
    };
    this.isBlocked = true;
    if (entity.log === null) entity.loadLog().onSettled(resume);
    else entity.log.onceFree(resume);
    return false;
  }

  private send(write: Write): void {
    const { run } = this;
    const { entity } = run;
    const { entry, progress, bytes } = write;
    const effects = progress === null ? new Effects() : run.savingOf(progress);
    const log = entity.log as EntityLog;
    this.bytesWaiting -= bytes;
    if (entry !== null && log.isDamaged) {
      write.reject(log.damage(String(run)));
      return;
    }
    if (entry !== null) effects.entries = [log.entryFor(entity.ref, entity.services.version, entry, 0)];
    const seq = entry === null ? undefined : ++log.last;
    effects.bytes = bytes;
    this.bytesSent += bytes;
    this.sent.push(write);
    entity.submit(null, effects, () => {
      if (!write.pending) return;
      this.sent.shift();
      this.bytesSent -= bytes;
      if (progress !== null) run.noteSaved(progress);
      write.resolve(seq);
      this.advance();
    });
  }
}
