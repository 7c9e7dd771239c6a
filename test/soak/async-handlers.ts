/** Servers whose async handlers outlive a kill, and whose callers cancel. No two callbacks of one seat may overlap. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { type Op, type Self, whereis } from "beamish";
import { DynamicSupervisor, defineServer, type ServerContext, Supervisor, Task } from "beamish/otp";
import { Occupancy } from "./occupancy.ts";
import { PATIENCE, type Request, type Round, type Work, type Workload } from "./round.ts";

const SEATS = 12;

export class AsyncHandlers implements Workload {
  private readonly round: Round;
  private readonly seats: Occupancy<number>;
  private readonly Clerk = defineServer({
    name: "Clerk",
    init: (seat: number, { self }): number => {
      this.seats.enter(seat, self)();
      return seat;
    },
    calls: { work: (ctx, work: Work): Promise<number> => this.handle(ctx, work) },
  });

  constructor(round: Round) {
    this.round = round;
    this.seats = new Occupancy(round, "seat");
  }

  async start(): Promise<void> {
    const maxRestarts = Infinity;
    const specs = Array.from({ length: SEATS }, (_, seat) => this.Clerk.child(seat, { name: `clerk ${seat}` }));
    const branch = Supervisor.child(
      { strategy: "one_for_all", maxRestarts, children: specs.splice(0, 3) },
      { name: "clerks" },
    );
    const root = await Supervisor.start({ maxRestarts, children: [branch, ...specs.splice(0, 5)] });
    const others = await root.startChild(DynamicSupervisor.child({ maxRestarts }));
    await Promise.all(specs.map((spec) => others.startChild(spec)));
  }

  act(self: Self): Request {
    const { round } = this;
    const id = round.ledger.call();
    return {
      id,
      // A killed client abandons only this wait. An abandoned call could no longer be cancelled.
      op: self.wait(round.oneIn(3) ? this.race(id) : this.callAndMaybeCancel(id)),
      mayFailWith: ["cancelled"],
      check: (answer) => {
        if (answer !== id) round.faults.push(`call ${id} got the reply ${answer}`);
      },
    };
  }

  disturb(): undefined {
    const { round } = this;
    round.kill(whereis(round.oneIn(10) ? "clerks" : this.anyName()));
  }

  private async handle(ctx: ServerContext<number>, { id }: Work): Promise<number> {
    const { round } = this;
    round.ledger.account(id, "handled");
    const leave = this.seats.enter(ctx.state, ctx.self);
    try {
      // An exit interrupts a wait on `self` and one with a signal, but not the plain one.
      await ctx.self.pause();
      if (round.oneIn(20)) round.kill(ctx.self);
      if (round.oneIn(8)) await nextTurn(undefined, round.oneIn(2) ? { signal: ctx.signal } : {});
      return id;
    } finally {
      if (ctx.self.signal.aborted) round.count("outlived handlers");
      leave();
    }
  }

  private async callAndMaybeCancel(id: number): Promise<number> {
    const { round } = this;
    const controller = new AbortController();
    const cancel = (): void => {
      round.ledger.withdraw(id);
      controller.abort();
    };
    const call = this.call(id, controller.signal);
    if (round.oneIn(4)) cancel();
    else if (round.oneIn(2)) setImmediate(cancel);
    return await call;
  }

  /** A call that loses a race is cancelled too. */
  private async race(id: number): Promise<number> {
    const task = await Task.start(async (self: Self): Promise<number> => {
      try {
        const rival: Promise<number> = self.pause().then(() => id);
        return await self.race([this.call(id), rival]);
      } finally {
        this.round.ledger.withdraw(id);
      }
    });
    return await task.result();
  }

  private call(id: number, signal?: AbortSignal): Op<number> {
    return this.Clerk.at(this.anyName()).call("work", { id, how: "reply" }, { timeout: PATIENCE, signal });
  }

  private anyName(): string {
    return `clerk ${this.round.below(SEATS)}`;
  }
}
