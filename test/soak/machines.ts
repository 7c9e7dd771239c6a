/** Machines that postpone everything while they are shut, open by timeouts, and are killed in either state. */

import { whereis } from "beamish";
import { defineMachine, type MachineContext, Supervisor } from "beamish/otp";
import type { Request, Round, Work, Workload } from "./round.ts";
import { answer } from "./work.ts";

const MACHINES = 4;

type Context = MachineContext<"open" | "shut", undefined>;

function defineGate(round: Round) {
  const postpone = (ctx: Context) => {
    round.count("postponements");
    return ctx.postpone();
  };
  const take = (ctx: Context, { id }: Work): void => {
    round.ledger.account(id, "handled");
    const roll = round.below(20);
    if (roll === 0) ctx.goto("shut");
    else if (roll === 1) ctx.insert("work", round.newWork());
    else ctx.setEventTimeout(round.below(2));
  };
  return defineMachine({
    name: "Gate",
    init: () => ({ state: "shut", data: undefined }),
    states: {
      shut: {
        enter(ctx) {
          if (round.oneIn(2)) ctx.setStateTimeout(round.below(3));
          else ctx.setNamedTimeout("open", round.below(3));
        },
        timeout: (ctx) => ctx.goto("open"),
        calls: { work: postpone },
        casts: { work: postpone },
        info: postpone,
      },
      open: {
        timeout(ctx, { kind }) {
          if (kind !== "event") round.faults.push(`an open gate got a ${kind} timeout`);
          ctx.goto("shut");
        },
        calls: { work: (ctx, work: Work) => answer(round, ctx, work) },
        casts: { work: take },
        info: take,
      },
    },
  });
}

export class Machines implements Workload {
  private readonly round: Round;
  private readonly Gate: ReturnType<typeof defineGate>;

  constructor(round: Round) {
    this.round = round;
    this.Gate = defineGate(round);
  }

  async start(): Promise<void> {
    const children = Array.from({ length: MACHINES }, (_, n) => this.Gate.child(undefined, { name: `gate ${n}` }));
    await Supervisor.start({ maxRestarts: Infinity, children });
  }

  act(): Request {
    const { round } = this;
    const name = this.anyName();
    this.Gate.at(name).cast("work", round.newWork());
    round.send(name);
    // Clients run between a machine's turns, so these kills also land in the middle of a replay.
    if (round.oneIn(100)) this.disturb();
    return round.call(this.Gate.at(name));
  }

  disturb(): undefined {
    this.round.kill(whereis(this.anyName()));
  }

  private anyName(): string {
    return `gate ${this.round.below(MACHINES)}`;
  }
}
