/** Generators and async functions that make requests, and note how each one settles. Some are killed as they wait. */

import { exited, type Pid, type Self, type Steps, spawn } from "beamish";
import type { Round, Workload } from "./round.ts";

const CLIENTS = 60;
const ACTIONS = 850;

export class Clients {
  private readonly round: Round;
  private readonly chooseWorkload: () => Workload;
  private readonly pids = new Set<Pid>();
  private replacements = CLIENTS / 2;

  constructor(round: Round, chooseWorkload: () => Workload) {
    this.round = round;
    this.chooseWorkload = chooseWorkload;
    for (let n = 0; n < CLIENTS; n++) this.start(n % 2 === 0);
  }

  get areAtWork(): boolean {
    return this.pids.size > 0;
  }

  async ended(): Promise<void> {
    for (const client of this.pids) {
      const reason = await exited(client);
      this.pids.delete(client);
      if (reason !== "normal" && reason !== "killed") this.round.faults.push(`a client exited with ${reason}`);
    }
  }

  disturb(): void {
    const { round, pids } = this;
    if (!round.oneIn(4) || this.replacements-- <= 0 || pids.size <= 1) return;
    round.kill(round.pick([...pids]));
    this.start(this.replacements % 2 === 0);
  }

  private start(isGenerator: boolean): void {
    this.pids.add(spawn((self) => (isGenerator ? this.generatorClient(self) : this.asyncClient(self))));
  }

  private *generatorClient(self: Self): Steps {
    const { round } = this;
    for (let n = 0; n < ACTIONS; n++) {
      const { id, op, check, mayFailWith } = this.chooseWorkload().act(self);
      // What remains if the client is killed as it waits.
      let outcome = "abandoned";
      try {
        check(yield* op);
        outcome = "reply";
      } catch (error) {
        outcome = round.codeOf(error, mayFailWith);
      } finally {
        round.ledger.settle(id, outcome);
      }
    }
  }

  private async asyncClient(self: Self): Promise<void> {
    const { round } = this;
    for (let n = 0; n < ACTIONS; n++) {
      const { id, op, check, mayFailWith } = this.chooseWorkload().act(self);
      const settled = op.then(check).then(
        () => "reply",
        (error) => round.codeOf(error, mayFailWith),
      );
      await self.wait(settled.then((outcome) => round.ledger.settle(id, outcome)));
    }
  }
}
