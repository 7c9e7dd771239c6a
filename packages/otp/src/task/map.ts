import { exited } from "@beamish/actors";
import { currentRuntime, Operation, type Process } from "@beamish/actors/internal";
import {
  checkBoolean,
  checkCount,
  checkDelay,
  checkFunction,
  checkOptions,
  checkSignal,
  exitedError,
  nameOfFunction,
  onAbort,
} from "@beamish/actors/util";
import { openSource, type Source, warnOfCloseFailure } from "../io/source.ts";
import type { MapOptions, MapOutcome } from "../types/task.ts";
import { cancelTask, outcomeOfTask, runTask, wasCancelled } from "./run.ts";

type Work = (item: unknown, self: never) => unknown;
type Outcome = MapOutcome<unknown, unknown>;

/** How many finished results may queue behind one slow item, so that an endless source can't fill the heap. */
const MOST_WAITING = 1000;
/** An async generator closes only after the read that is pending, which on a quiet source never ends. */
const PENDING_READ_MS = 1000;

export function map(
  items: unknown,
  work: Work,
  options: MapOptions & { settled?: boolean } = {},
): AsyncGenerator<unknown> {
  checkOptions("Task.map", options, ["concurrency", "ordered", "timeout", "settled", "signal"]);
  const { concurrency = 10, ordered = true, settled = false, signal } = options;
  checkSignal("Task.map: signal", signal);
  checkFunction("Task.map: work", work);
  checkCount("Task.map: concurrency", concurrency, 1);
  checkBoolean("Task.map: ordered", ordered);
  const timeout = checkDelay("Task.map: timeout", options.timeout ?? Infinity);
  checkBoolean("Task.map: settled", settled);
  const run = new MapRun(openSource("Task.map: items", items), work, { concurrency, ordered, timeout, settled });
  const results = resultsOf(run, settled, signal);
  // A generator's own `return` skips `finally` before the first `next`, and queues behind a pending one.
  const finish = results.return.bind(results);
  results.return = async (value) => {
    run.close();
    const result = await finish(value);
    await run.sourceClosed(PENDING_READ_MS);
    return result;
  };
  return results;
}

async function* resultsOf(run: MapRun, settled: boolean, signal: AbortSignal | undefined): AsyncGenerator<unknown> {
  const close = (): void => run.close();
  const stopListening = signal && onAbort(signal, close);
  try {
    while (true) {
      signal?.throwIfAborted();
      const outcome = await run.next();
      signal?.throwIfAborted();
      if (outcome === undefined) return;
      if (settled) yield outcome;
      else if (outcome.status === "fulfilled") yield outcome.value;
      else throw outcome.reason;
    }
  } catch (error) {
    close();
    // As in a native loop, the first error is the one that is thrown.
    await run.sourceClosed(signal?.aborted ? 0 : PENDING_READ_MS).catch(warnOfCloseFailure);
    throw error;
  } finally {
    stopListening?.();
  }
}

interface Settings {
  readonly concurrency: number;
  readonly ordered: boolean;
  readonly timeout: number;
  readonly settled: boolean;
}

/** One map. It takes more items only while its consumer is asking, which is what holds back a fast source. */
class MapRun {
  private readonly source: Source;
  private readonly work: Work;
  private readonly settings: Settings;
  private readonly runtime = currentRuntime();
  private readonly sweeps = this.runtime.sweeps;
  private readonly running = new Set<Process>();
  /** Outcomes that are yet to be given, by their place in the output. */
  private readonly finished = new Map<number, Outcome>();
  private places = 0;
  private given = 0;
  /** The reading of items that is under way. */
  private pulling: Promise<void> | null = null;
  /** The closing of the source, until someone has taken on waiting for it. */
  private closing: Promise<unknown> | null = null;
  private exhausted = false;
  private closed = false;
  /** A source's failure comes last, after the items that it did give. */
  private failure: { readonly error: unknown } | null = null;
  private changed: () => void = () => {};

  constructor(source: Source, work: Work, settings: Settings) {
    this.source = source;
    this.work = work;
    this.settings = settings;
  }

  /** Undefined at the end. */
  async next(): Promise<Outcome | undefined> {
    while (!this.closed) {
      if (this.hasRoom()) this.pulling = this.pull();
      const outcome = this.finished.get(this.given);
      if (outcome !== undefined) {
        this.finished.delete(this.given++);
        return outcome;
      }
      if (this.exhausted && this.running.size === 0) {
        if (this.failure !== null) throw this.failure.error;
        return;
      }
      await new Promise<void>((resolve) => {
        this.changed = resolve;
      });
    }
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const task of this.running) cancelTask(task);
    this.takeNoMore();
    this.changed();
  }

  /** Waits for the source to close, unless a read that is pending lasts for more than `ms`. */
  async sourceClosed(ms: number): Promise<void> {
    const { closing, pulling } = this;
    this.closing = null;
    if (closing === null) return;
    if (pulling === null || (await endsWithin(Promise.race([pulling, closing]), ms))) await closing;
    else closing.catch(warnOfCloseFailure);
  }

  private takeNoMore(): void {
    if (this.exhausted) return;
    this.exhausted = true;
    this.closing = this.source.close();
    // Its failure is reported when the loop ends, and until then must not count as unhandled.
    this.closing.catch(() => {});
  }

  /** The loop will end at this task's failure, so nobody will see the results that come after it. */
  private cancelAfter(failed: Process): void {
    this.takeNoMore();
    for (const task of this.running) if (!this.settings.ordered || task.id > failed.id) cancelTask(task);
  }

  private hasRoom(): boolean {
    const { concurrency } = this.settings;
    if (this.pulling !== null || this.exhausted || this.running.size >= concurrency) return false;
    return this.finished.size < (this.finished.has(this.given) ? concurrency : MOST_WAITING);
  }

  private async pull(): Promise<void> {
    try {
      for (let free = this.settings.concurrency - this.running.size; free > 0 && !this.exhausted; free--) {
        const { done, value } = await this.read();
        if (done) this.exhausted = true;
        else if (this.runtime.sweeps !== this.sweeps) throw exitedError("Task.map", "shutdown");
        else if (!this.exhausted) this.start(value);
      }
    } catch (error) {
      this.failure = { error };
      this.takeNoMore();
    }
    this.pulling = null;
    this.changed();
  }

  /** A throw becomes a rejection, so that `pull` can't end before its promise has been noted. */
  private read(): ReturnType<Source["next"]> {
    try {
      return this.source.next();
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private start(item: unknown): void {
    const { work, settings } = this;
    const place = settings.ordered ? this.places++ : undefined;
    const finish = (outcome: PromiseSettledResult<unknown>): void => {
      this.finished.set(place ?? this.places++, { ...outcome, item });
      this.changed();
    };
    let task: Process;
    try {
      task = runTask((self) => work(item, self), { timeout: settings.timeout }, nameOfFunction(work) ?? "Task.map");
    } catch (reason) {
      // The process limit fails this item, as any other failure of it would.
      if (!settings.settled) this.takeNoMore();
      finish({ status: "rejected", reason });
      return;
    }
    this.running.add(task);
    // As an operation, so that a simulation counts a task's crash as noticed.
    (exited(task) as Operation<unknown>).onSettled(() => {
      const { reason } = task;
      this.running.delete(task);
      const outcome = outcomeOfTask(task, reason);
      // Not again for each task that this cancels, which would take quadratic time.
      if (outcome.status === "rejected" && !settings.settled && !wasCancelled(reason)) this.cancelAfter(task);
      finish(outcome);
    });
  }
}

function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const ended = new Operation<boolean>();
  const onEnd = (): void => ended.resolve(true);
  ended.setDeadline(ms, () => ended.resolve(false));
  work.then(onEnd, onEnd);
  return ended;
}
