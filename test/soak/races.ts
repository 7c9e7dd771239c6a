/** Receives that race against other waits while mail arrives. One that loses must leave its message for the next. */

import { exited, type Pid, type Self, type Steps, spawn } from "beamish";
import type { Request, Round, Work, Workload } from "./round.ts";

const RACES = 4;

export class Races implements Workload {
  private readonly round: Round;

  constructor(round: Round) {
    this.round = round;
  }

  async start(): Promise<void> {}

  act(): Request {
    const { round } = this;
    const racer = round.oneIn(2) ? spawn(raceSteps, round) : spawn(raceAsync, round);
    spawn(sendSlowly, round, racer);
    return {
      id: round.ledger.request(),
      op: exited(racer),
      mayFailWith: [],
      check: (reason) => {
        if (reason !== "normal") round.faults.push(`a racer exited with ${reason}`);
      },
    };
  }

  /** No racer is killed: a message that one had just won would be neither handled nor a dead letter. */
  disturb(): undefined {}
}

function* sendSlowly(self: Self, round: Round, to: Pid<Work>): Steps {
  for (let n = 0; n < RACES; n++) {
    if (round.oneIn(2)) round.send(to);
    yield* self.pause();
  }
}

function* raceSteps(self: Self<Work>, round: Round): Steps {
  for (let n = 0; n < RACES; n++) note(round, yield* self.race([self.receive(), rival(self, round)]));
}

async function raceAsync(self: Self<Work>, round: Round): Promise<void> {
  for (let n = 0; n < RACES; n++) {
    note(round, await self.race([self.receive(), rival(self, round)]));
    // Mail that comes now is what a losing receive would swallow if it were still open.
    if (round.oneIn(2)) await self.pause();
  }
}

function rival(self: Self<Work>, round: Round): Promise<undefined> {
  return (round.oneIn(2) ? self.pause() : Promise.resolve()).then(() => undefined);
}

function note(round: Round, winner: Work | undefined): void {
  if (winner === undefined) round.count("losing receives");
  else round.ledger.account(winner.id, "handled");
}
