import { BeamishError } from "../base/errors.ts";
import { runningProcess } from "../process/current.ts";
import { type ExitHook, exitedError } from "../process/peer.ts";
import type { Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import { FAILED, Operation, throwOutsideProcess } from "./operation.ts";
import type { Resolver } from "./thenable.ts";

/**
 * A wait on `self`, which ends with its process. From the exit on it has one outcome, `exited`, whatever its signal, its
 * promise or its timer does. A generator is simply unwound, so only async code gets that: at once if it was awaiting,
 * and otherwise in a round of its unwinding (`process/unwinding.ts`).
 *
 * A subclass has its process `watch` it as the last step of its constructor, since `onExit` may then run at once.
 */
export class OwnWait<T> extends Operation<T> implements ExitHook {
  protected readonly process: Process;
  private readonly kind: number;

  constructor(process: Process, kind: number) {
    super();
    this.process = process;
    this.kind = kind;
    process.flags |= kind;
  }

  protected override settle(state: number, result: unknown): void {
    if (this.process.alive) super.settle(state, result);
  }

  protected override release(): void {
    this.process.unwatch(this);
  }

  override next(): IteratorResult<never, T> {
    if (thread.running !== this.process) throwForeign(this.process);
    return super.next();
  }

  onExit(): void {
    this.release();
    this.runCleanups();
    if (!this.isAwaited) return;
    this.process.unwinding.begin(this.process.flags);
    this.failAsExited();
  }

  override pipeTo(resolve: Resolver<T>): void {
    if (this.pending && this.process.exited) {
      const { unwinding, flags } = this.process;
      unwinding.begin(flags);
      unwinding.inNextRound(this.kind, () => this.failAsExited());
    }
    super.pipeTo(resolve);
  }

  private get isAfterExit(): boolean {
    return this.pending && !this.process.alive;
  }

  private failAsExited(): void {
    if (this.pending) super.settle(FAILED, exitedError(`Process ${this.process.describe()}`, this.process.reason));
  }

  // A chain that is begun after the exit is rejected only once something handles that. One that a `finally` block leaves
  // floating would otherwise end Node, as an unhandled rejection.

  // biome-ignore lint/suspicious/noThenProperty: being awaitable is the point
  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    if (onRejected) return super.then(onFulfilled, onRejected);
    return this.isAfterExit ? (this as unknown as Promise<never>) : this.mayFloat(super.then(onFulfilled));
  }

  override finally(onFinally?: (() => void) | null): Promise<T> {
    if (!this.isAfterExit) return this.mayFloat(super.finally(onFinally));
    return Object.assign(new OwnWait<T>(this.process, this.kind), { toPromise: () => super.finally(onFinally) });
  }

  /** A body that ends by itself runs its `finally` blocks just before the exit. */
  private mayFloat<R>(chain: Promise<R>): Promise<R> {
    if (this.pending) this.onRelease(() => this.pending && chain.catch(() => {}));
    return chain;
  }
}

/** An inner body that uses the outer one's `self` by mistake must not disturb the outer process. */
export function throwForeign(owner: Process): never {
  const process = runningProcess();
  if (process === null) throwOutsideProcess();
  const why = `can't wait on the \`self\` of ${owner.describe()}: use its own`;
  throw new BeamishError("bad_wait", `Process ${process.describe()} ${why}`);
}
