import type { Process } from "../process/process.ts";
import { WaitKind } from "../process/unwinding.ts";
import type { WaitingOn } from "../types/process.ts";
import { operationOf } from "./cancellation.ts";
import type { Operation } from "./operation.ts";
import { OwnWait } from "./own-wait.ts";
import { PromiseWait } from "./promise-wait.ts";

/**
 * The first outcome of several. The losers are cancelled on the stack that settles the winner, so there is no moment
 * in which a losing receive could take a message.
 */
export class Race extends OwnWait<unknown> {
  private entrants: Operation<unknown>[];

  constructor(process: Process, entrants: readonly PromiseLike<unknown>[]) {
    super(process, WaitKind.race);
    this.entrants = entrants.map((entrant) => operationOf(entrant) ?? new PromiseWait(process, entrant));
    process.watch(this);
    for (const entrant of this.entrants) entrant.onSettled(() => this.settleAs(entrant));
  }

  protected override release(): void {
    super.release();
    const { entrants, process } = this;
    this.entrants = [];
    for (const entrant of entrants) entrant.cancel(process.alive ? "it lost a race" : process.reason);
  }

  override waitingOn(): WaitingOn {
    return this.entrants[0]?.waitingOn() ?? super.waitingOn();
  }
}
