/** One round of the soak: a tree of servers, clients of both kinds, and a process that kills and upgrades at random. */

import {
  BeamishError,
  type Events,
  events,
  exited,
  type Op,
  type Pid,
  type Self,
  type Steps,
  send,
  sendExit,
  shutdown,
  spawn,
  spawnWith,
  whereis,
} from "beamish";
import { type Definition, DynamicSupervisor, defineServer, reply, Supervisor, upgrade } from "beamish/otp";
import { Ledger } from "./ledger.ts";

const SERVERS = 40;
const CLIENTS = 60;
const ACTIONS = 1000;
const OVERFLOWS = ["reject", "drop-newest", "drop-oldest"] as const;

type Work = { readonly id: number; readonly how: "reply" | "wait" | "defer" | "never" | "crash" };
type Handler = (ctx: never, work: Work) => number;
type Worker = Definition<undefined, { work: Handler }, { work: Handler }>;

export class Round {
  readonly ledger = new Ledger();
  readonly faults: string[] = [];
  readonly totals = { kills: 0, upgrades: 0, failedUpgrades: 0 };
  private readonly random: () => number;
  private readonly Worker = this.define(1, false);
  private readonly clients = new Set<Pid>();

  constructor(random: () => number) {
    this.random = random;
  }

  async play(): Promise<void> {
    events.on("deadLetter", this.onDeadLetter);
    await this.startTree();
    for (let n = 0; n < CLIENTS; n++) this.startClient(n % 2 === 0);
    const chaos = spawn((self) => this.chaos(self));
    for (const client of this.clients) {
      const reason = await exited(client);
      this.clients.delete(client);
      if (reason !== "normal" && reason !== "killed") this.faults.push(`a client exited with ${reason}`);
    }
    const reason = await exited(chaos);
    if (reason !== "normal") this.faults.push(`the chaos ended with ${reason}`);
    await shutdown();
    await new Promise((resolve) => setTimeout(resolve, 20));
    events.off("deadLetter", this.onDeadLetter);
    this.faults.push(...this.ledger.faults());
  }

  private readonly onDeadLetter = ({ message }: Events["deadLetter"]): void => {
    const { id, payload } = message as Partial<Work> & { payload?: Partial<Work> };
    const lost = id ?? payload?.id;
    if (lost !== undefined) this.ledger.account(lost, "deadLetters");
  };

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  private define(version: number, refuses: boolean): Worker {
    const take = ({ id }: Work): void => this.ledger.account(id, "handled");
    return defineServer({
      name: "Worker",
      version,
      init: () => ({ version }),
      migrate: (old: { version: number }, from) => {
        if (old.version !== from) this.faults.push(`a state of version ${old.version} was taken for ${from}`);
        old.version = version;
        if (refuses && this.below(SERVERS / 4) === 0) throw new Error("refused");
        return old;
      },
      calls: {
        work: (ctx, work: Work): unknown => {
          take(work);
          if (ctx.state.version !== version)
            this.faults.push(`version ${version} ran on a state of ${ctx.state.version}`);
          if (work.how === "crash") throw new Error("asked to");
          if (work.how === "reply") return work.id;
          if (work.how === "wait") return ctx.self.pause().then(() => work.id);
          const from = ctx.defer<number>();
          if (work.how === "defer") ctx.self.spawnLink(() => reply(from, work.id));
          return from;
        },
      },
      casts: { work: (_ctx, work: Work) => take(work) },
      info: (_ctx, work: Work) => take(work),
    }) as unknown as Worker;
  }

  private async startTree(): Promise<void> {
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

  // Clients

  private startClient(isGenerator: boolean): void {
    this.clients.add(spawn((self) => (isGenerator ? this.generatorClient(self) : this.asyncClient(self))));
  }

  private *generatorClient(self: Self): Steps {
    for (let n = 0; n < ACTIONS; n++) {
      const [id, call] = this.act(self);
      // What remains if the client is killed as it waits.
      let outcome = "abandoned";
      try {
        outcome = this.check(id, yield* call);
      } catch (error) {
        outcome = this.codeOf(error);
      } finally {
        this.ledger.settle(id, outcome);
      }
    }
  }

  private async asyncClient(self: Self): Promise<void> {
    for (let n = 0; n < ACTIONS; n++) {
      const [id, call] = this.act(self);
      const settled = call.then(
        (answer) => this.check(id, answer),
        (error) => this.codeOf(error),
      );
      await self.wait(settled.then((outcome) => this.ledger.settle(id, outcome)));
    }
  }

  /** Casts, sends, spawns a process to send to, and begins a call. */
  private act(self: Self): [number, Op<number>] {
    const name = `worker ${this.below(SERVERS)}`;
    this.Worker.at(name).cast("work", { id: this.ledger.message(), how: "reply" });
    this.send(name);
    const sink = spawnWith({ link: self }, this.below(2) === 0 ? sinkSteps : sinkAsync, this.ledger);
    for (let n = this.below(3); n >= 0; n--) this.send(sink);

    const roll = this.below(1000);
    const how = roll < 5 ? "crash" : roll < 25 ? "never" : roll < 150 ? "defer" : roll < 300 ? "wait" : "reply";
    const id = this.ledger.call();
    return [id, this.Worker.at(name).call("work", { id, how }, { timeout: how === "never" ? 1 : 60_000 })];
  }

  private send(to: string | Pid<Work>): void {
    const id = this.ledger.message();
    try {
      send(to as string, { id, how: "reply" });
    } catch (error) {
      this.codeOf(error);
      this.ledger.account(id, "refused");
    }
  }

  private check(id: number, answer: number): string {
    if (answer !== id) this.faults.push(`call ${id} got the reply ${answer}`);
    return "reply";
  }

  private codeOf(error: unknown): string {
    const code = error instanceof BeamishError ? error.code : String(error);
    const isHang = code === "timeout" && String(error).includes("60000 ms");
    if (isHang || !["timeout", "exited", "noproc", "overloaded"].includes(code))
      this.faults.push(`unexpected: ${error}`);
    return code;
  }

  // Chaos

  private *chaos(self: Self): Steps {
    for (let version = 2, replacements = CLIENTS / 2; this.clients.size > 0; version++) {
      yield* self.sleep(1);
      for (let n = 0; n < 5; n++) this.kill(whereis(`worker ${this.below(SERVERS)}`));
      if (this.below(10) === 0) this.kill(whereis("one_for_all"));
      if (this.below(4) === 0 && replacements-- > 0 && this.clients.size > 1) {
        this.kill([...this.clients][this.below(this.clients.size)]);
        this.startClient(replacements % 2 === 0);
      }
      try {
        yield* upgrade(this.Worker, this.define(version, this.below(4) === 0), { timeout: 60_000 });
        this.totals.upgrades++;
      } catch (error) {
        if (!String(error).includes("refused")) throw error;
        this.totals.failedUpgrades++;
      }
    }
  }

  private kill(pid: Pid | undefined): void {
    if (pid === undefined) return;
    sendExit(pid, "kill");
    this.totals.kills++;
  }
}

/** Takes one message, and leaves any others as dead letters. */
function* sinkSteps(self: Self<Work>, ledger: Ledger): Steps {
  ledger.account((yield* self.receive()).id, "handled");
}

async function sinkAsync(self: Self<Work>, ledger: Ledger): Promise<void> {
  ledger.account((await self.receive()).id, "handled");
}
