import { BeamishError } from "../base/errors.ts";
import { type ExitHook, exitedError } from "../process/peer.ts";
import { type Process, runningProcess } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import { Operation, throwOutsideProcess } from "./operation.ts";
import type { Resolver } from "./thenable.ts";

/**
 * A wait on `self`, which ends with its process. A generator is simply unwound. An async function can't be, so each of
 * its waits from then on is rejected, and it unwinds itself.
 */
export abstract class OwnWait<T> extends Operation<T> implements ExitHook {
  protected readonly process: Process;

  constructor(process: Process) {
    super();
    this.process = process;
  }

  override resolve(value: T): void {
    if (this.process.alive) super.resolve(value);
  }

  override reject(error: unknown): void {
    if (this.process.alive) super.reject(error);
  }

  override next(): IteratorResult<never, T> {
    if (thread.running !== this.process) throwForeign(this.process);
    return super.next();
  }

  onExit(): void {
    this.release();
    this.runCleanups();
    if (this.isAwaited) this.interrupt();
  }

  override pipeTo(resolve: Resolver<T>): void {
    if (this.pending && this.process.exited) this.process.unwinding.reject(() => this.interrupt());
    super.pipeTo(resolve);
  }

  private interrupt(): void {
    this.observed = true;
    if (this.pending) this.fail(exitedError(`Process ${this.process.describe()}`, this.process.reason));
  }
}

/** An inner body that uses the outer one's `self` by mistake must not disturb the outer process. */
export function throwForeign(owner: Process): never {
  const process = runningProcess();
  if (process === null) throwOutsideProcess();
  const why = `can't wait on the \`self\` of ${owner.describe()}: use its own`;
  throw new BeamishError("bad_wait", `Process ${process.describe()} ${why}`);
}
