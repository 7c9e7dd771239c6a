/** What the parts of one round share: its choices, its accounts, and the shape of a workload. */

import { BeamishError, type ErrorCode, type Op, type Pid, type Self, type Steps, send, sendExit } from "beamish";
import { Ledger } from "./ledger.ts";

/** Long enough that a call which meets it has been lost. */
export const PATIENCE = 60_000;

export type Work = { readonly id: number; readonly how: "reply" | "wait" | "defer" | "never" | "crash" };

/** Something that a client has begun, and will wait for. */
export interface Request {
  readonly id: number;
  readonly op: Op<unknown>;
  /** How it may fail, besides meeting a process that is gone. */
  readonly mayFailWith: readonly ErrorCode[];
  /** Notes a fault if the answer is wrong. */
  check(answer: unknown): void;
}

/** One kind of behaviour under load. */
export interface Workload {
  start(): Promise<void>;
  /** One action of a client. */
  act(self: Self): Request;
  /** One step of the chaos. */
  disturb(self: Self): Steps | undefined;
  /** Checks what must hold once the clients and the chaos have ended. */
  finish?(): Promise<void>;
}

interface Worker {
  call(request: "work", work: Work, options: { timeout: number }): Op<unknown>;
}

export class Round {
  readonly ledger = new Ledger();
  readonly faults: string[] = [];
  readonly totals: Record<string, number> = {};
  private readonly random: () => number;

  constructor(random: () => number) {
    this.random = random;
  }

  below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  oneIn(chances: number): boolean {
    return this.below(chances) === 0;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.below(items.length)];
  }

  count(what: string): void {
    this.totals[what] = (this.totals[what] ?? 0) + 1;
  }

  kill(pid: Pid | undefined): void {
    if (pid === undefined) return;
    sendExit(pid, "kill");
    this.count("kills");
  }

  /** Work for a cast or a plain message. */
  newWork(): Work {
    return { id: this.ledger.message(), how: "reply" };
  }

  send(to: string | Pid<Work>): void {
    const work = this.newWork();
    try {
      send(to as string, work);
    } catch (error) {
      this.codeOf(error, ["overloaded"]);
      this.ledger.account(work.id, "refused");
    }
  }

  /** Begins a call, which asks to be handled in a way that is chosen at random. */
  call(worker: Worker): Request {
    const roll = this.below(1000);
    const how = roll < 5 ? "crash" : roll < 25 ? "never" : roll < 150 ? "defer" : roll < 300 ? "wait" : "reply";
    const id = this.ledger.call();
    return {
      id,
      op: worker.call("work", { id, how }, { timeout: how === "never" ? 1 : PATIENCE }),
      mayFailWith: how === "never" ? ["overloaded", "timeout"] : ["overloaded"],
      check: (answer) => {
        if (answer !== id) this.faults.push(`call ${id} got the reply ${answer}`);
      },
    };
  }

  codeOf(error: unknown, expected: readonly ErrorCode[]): string {
    const code = error instanceof BeamishError ? error.code : String(error);
    if (!["exited", "noproc", ...expected].includes(code)) this.faults.push(`unexpected: ${error}`);
    return code;
  }
}
