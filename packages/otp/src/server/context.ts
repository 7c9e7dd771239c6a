/** The `ctx` of users' callbacks. Each callback gets its own, so that one that is kept can't act on a later message. */

import { BeamishError, type Self } from "@beamish/actors";
import { isCall } from "@beamish/actors/internal";
import { checkFunction, Printable } from "@beamish/actors/util";
import type { Failure, From } from "../types/reply.ts";
import type { CommonContext, ServerContext } from "../types/server.ts";
import type { Instance } from "./instance.ts";
import { Refusal } from "./reply.ts";
import { exposer } from "./spread.ts";

/** What servers and machines share. */
export class CallbackContext implements CommonContext {
  // Not `extends`, since V8 doesn't inline a constructor that deep, and that made a cast a fifth slower.
  static {
    Object.setPrototypeOf(CallbackContext.prototype, Printable.prototype);
  }

  // Not `#private`: one of these is made for each message, and such fields made a cast a third slower.
  protected readonly instance: Instance;
  private readonly callbackId: number;
  private readonly message: unknown;

  constructor(instance: Instance, message: unknown) {
    this.instance = instance;
    this.callbackId = instance.callbackId;
    this.message = message;
  }

  protected get isRunning(): boolean {
    return this.callbackId === this.instance.callbackId;
  }

  get self(): Self {
    return this.instance.self;
  }

  get signal(): AbortSignal {
    return isCall(this.message) ? this.message.signal : this.self.signal;
  }

  /** Leaves `signal` unread, since a pool takes a read as the handler's promise to heed it. */
  get isWithdrawn(): boolean {
    return isCall(this.message) && this.message.withdrawn;
  }

  defer<T>(): From<T> {
    this.assertRunning("defer");
    return this.instance.defer();
  }

  fail(error: unknown): Failure {
    const refusal = new Refusal(error);
    // It may have been destructured from its `ctx`, and then has no `this`.
    if (this?.isRunning) this.instance.failure = refusal;
    return refusal;
  }

  stop(reason?: unknown): void {
    this.instance.stop(reason);
  }

  protected assertRunning(method: string): void {
    if (this.isRunning) return;
    const why = "the handler that was given this ctx has ended; call it before the handler returns";
    throw new BeamishError("invalid_argument", `${this.where(method)}: ${why}`);
  }

  protected where(method: string): string {
    return `ctx.${method} in ${this.instance.process.describe()}`;
  }

  toString(): string {
    return `ctx of ${this.instance.process.describe()}`;
  }
}

export class ServerCallbackContext extends CallbackContext implements ServerContext<unknown> {
  // Written out, because V8 does not inline the default one.
  constructor(instance: Instance, message: unknown) {
    super(instance, message);
  }

  get state(): unknown {
    return this.instance.state;
  }

  set state(state: unknown) {
    this.instance.state = state;
  }

  continue(step: (ctx: never) => unknown): void {
    checkFunction("ctx.continue: step", step);
    // Each step is a new function, and reading its text would cost more than it could save.
    this.instance.continue((ctx) => step(exposeState(ctx)));
  }

  setIdleTimeout(ms: number): void {
    this.instance.setIdleTimeout(ms);
  }
}

export const exposeState = exposer(ServerCallbackContext.prototype, ["state"]);

export function newContext(instance: Instance, message?: unknown): never {
  return (instance.code.takesInstance ? instance : new ServerCallbackContext(instance, message)) as never;
}
