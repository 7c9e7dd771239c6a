/** A tree of servers with every strategy and kind of mailbox, under kills and upgrades. */

import { type Self, type Steps, spawnWith, whereis } from "beamish";
import { type Definition, DynamicSupervisor, defineServer, Supervisor, upgrade } from "beamish/otp";
import type { Ledger } from "./ledger.ts";
import { PATIENCE, type Request, type Round, type Work, type Workload } from "./round.ts";
import { answer } from "./work.ts";

const SERVERS = 40;
const OVERFLOWS = ["reject", "drop-newest", "drop-oldest"] as const;

type Handler = (ctx: never, work: Work) => number;
type Worker = Definition<undefined, { work: Handler }, { work: Handler }>;

export class Servers implements Workload {
  private readonly round: Round;
  private readonly Worker: Worker;
  private version = 1;

  constructor(round: Round) {
    this.round = round;
    this.Worker = this.define(this.version, false);
  }

  async start(): Promise<void> {
    const specs = Array.from({ length: SERVERS }, (_, n) => {
      const mailbox = n % 4 === 3 ? undefined : { limit: 8, overflow: OVERFLOWS[n % 4] };
      return this.Worker.child(undefined, { name: `worker ${n}`, mailbox });
    });
    const maxRestarts = Infinity;
    const strategies = ["one_for_one", "one_for_all", "rest_for_one"] as const;
    const branches = strategies.map((strategy) =>
      Supervisor.child({ strategy, maxRestarts, children: specs.splice(0, 5) }, { name: strategy }),
    );
    const root = await Supervisor.start({ maxRestarts, children: branches });
    const pool = await root.startChild(DynamicSupervisor.child({ maxRestarts }));
    await Promise.all(specs.map((spec) => pool.startChild(spec)));
  }

  /** Casts, sends, spawns a process to send to, and begins a call. */
  act(self: Self): Request {
    const { round } = this;
    const name = `worker ${round.below(SERVERS)}`;
    this.Worker.at(name).cast("work", round.newWork());
    round.send(name);
    const sink = spawnWith({ link: self }, round.oneIn(2) ? sinkSteps : sinkAsync, round.ledger);
    for (let n = round.below(3); n >= 0; n--) round.send(sink);
    return round.call(this.Worker.at(name));
  }

  *disturb(): Steps {
    const { round } = this;
    for (let n = 0; n < 5; n++) round.kill(whereis(`worker ${round.below(SERVERS)}`));
    if (round.oneIn(10)) round.kill(whereis("one_for_all"));
    try {
      yield* upgrade(this.Worker, this.define(++this.version, round.oneIn(4)), { timeout: PATIENCE });
      round.count("upgrades");
    } catch (error) {
      if (!String(error).includes("refused")) throw error;
      round.count("failed upgrades");
    }
  }

  private define(version: number, refuses: boolean): Worker {
    const { round } = this;
    const take = (_ctx: unknown, { id }: Work): void => round.ledger.account(id, "handled");
    return defineServer({
      name: "Worker",
      version,
      init: () => ({ version }),
      migrate: (old: { version: number }, from) => {
        if (old.version !== from) round.faults.push(`a state of version ${old.version} was taken for ${from}`);
        old.version = version;
        if (refuses && round.oneIn(SERVERS / 4)) throw new Error("refused");
        return old;
      },
      calls: {
        work: (ctx, work: Work): unknown => {
          if (ctx.state.version !== version)
            round.faults.push(`version ${version} ran on a state of ${ctx.state.version}`);
          return answer(round, ctx, work);
        },
      },
      casts: { work: take },
      info: take,
    }) as unknown as Worker;
  }
}

/** Takes one message, and leaves any others as dead letters. */
function* sinkSteps(self: Self<Work>, ledger: Ledger): Steps {
  ledger.account((yield* self.receive()).id, "handled");
}

async function sinkAsync(self: Self<Work>, ledger: Ledger): Promise<void> {
  ledger.account((await self.receive()).id, "handled");
}
