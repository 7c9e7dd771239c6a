/**
 * Lets the turns of large states begin a few at a time. A turn takes as long as its state is large, and processes run in
 * the order in which they woke. So a hundred such turns at once would keep every other process waiting, the committer too.
 *
 * It is a process so that its own place in the run queue, behind the turns that it has let go, says when to let more.
 */

import type { Self, Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { Queue } from "@beamish/actors/util";
import type { Entity } from "../entity/entity.ts";
import { Bell } from "./bell.ts";

/** The turns of this much state take a few milliseconds. */
const BYTES_AT_A_TIME = 256 * 1024;

export class Pacer {
  private readonly bell = new Bell();
  private readonly waiting = new Queue<Entity>();
  private spent = 0;
  private start: (() => void) | null;

  /** `start` is to run it, and is called when it is first needed. */
  constructor(start: () => void) {
    this.start = start;
  }

  /** Gives whether a turn may begin now. If not, the entity will be told to `releaseOne`. */
  admit(entity: Entity): boolean {
    if (this.waiting.size === 0 && this.spent < BYTES_AT_A_TIME) {
      this.spent += entity.turnSize;
      return true;
    }
    this.waiting.push(entity);
    this.start?.();
    this.start = null;
    this.bell.ring();
    return false;
  }

  *run(self: Process): Steps {
    const { waiting } = this;
    for (;;) {
      yield* waiting.size === 0 ? this.bell.wait(self) : (self as unknown as Self).pause();
      for (this.spent = 0; waiting.size > 0 && this.spent < BYTES_AT_A_TIME; ) {
        const entity = waiting.shift();
        this.spent += entity.turnSize;
        if (entity.releaseOne()) waiting.push(entity);
      }
    }
  }
}
