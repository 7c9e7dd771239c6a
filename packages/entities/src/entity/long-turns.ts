import type { Timer } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { Chain } from "@beamish/actors/util";

/** Without a `turnTimeout`, a turn that lasts this long is reported. */
export const LONG_TURN_MS = 10_000;

/** A turn that has had to wait for something. */
export interface OpenTurn {
  since: number;
  older: OpenTurn | null;
  newer: OpenTurn | null;
  /** It has lasted as long as it may. */
  overrun(): void;
}

/** Watches the open turns of one type. They share one timer, as most end long before it fires. */
export class LongTurns {
  private readonly open = new Chain<OpenTurn>();
  private readonly process: Process;
  private readonly timeout: () => number | undefined;
  private timer: Timer | null = null;

  constructor(process: Process, timeout: () => number | undefined) {
    this.process = process;
    this.timeout = timeout;
  }

  add(turn: OpenTurn): void {
    turn.since = this.process.runtime.clock.now();
    this.open.add(turn);
    if (this.timer === null) this.check();
  }

  remove(turn: OpenTurn): void {
    this.open.remove(turn);
  }

  private check(): void {
    const { open, process } = this;
    const limit = this.timeout() ?? LONG_TURN_MS;
    const time = process.runtime.clock.now();
    this.timer = null;
    for (let turn = open.oldest; turn !== null && this.timer === null; turn = open.oldest) {
      const left = Math.ceil(turn.since + limit - time);
      // No longer, so that it follows an upgrade that changes the limit, and keeps no program from ending.
      if (left > 0) this.timer = process.after(Math.min(left, LONG_TURN_MS), () => this.check());
      else {
        open.remove(turn);
        turn.overrun();
      }
    }
  }
}
