/**
 * The steps that wait for a commit. Each commit takes a bounded share of each of three lines, so a flood in one holds up
 * the others for one short commit at most:
 *
 * - calls that write little;
 * - other small steps of entities that were in use already, such as a cast, a timer or a job's entry;
 * - the bulk: large steps, those of an entity with a long queue, and those that a burst has loaded an entity for.
 *
 * An entity's own steps keep their order. While it has any here, the next never joins an earlier line than the last did.
 */

import { Queue } from "@beamish/actors/util";
import { Delivery } from "../entity/delivery.ts";
import type { Step } from "../entity/entity.ts";

const [CALLS, SMALL, BULK] = [0, 1, 2];
export const LARGEST_SHARE = 1024 * 1024;
/** A step costs about as much as this many bytes do, so a line's share is a thousand at most. */
const STEP_BYTES = 1024;
const LARGE_BYTES = 64 * 1024;
const LONG_QUEUE = 100;

export class StepQueue {
  size = 0;
  /** What they hold in memory, roughly. */
  bytes = 0;
  private readonly lines = [CALLS, SMALL, BULK].map(() => new Queue<Step>());
  private batches = 0;

  /** What they cost, in bytes. A line's share of a commit is counted in the same way. */
  get weight(): number {
    return this.bytes + this.size * STEP_BYTES;
  }

  add(step: Step): void {
    const { queued } = step.entity;
    const ahead = queued.added - queued.taken;
    queued.line = Math.max(lineFor(step, ahead), ahead === 0 ? CALLS : queued.line);
    step.ticket = queued.added++;
    this.lines[queued.line]?.push(step);
    this.size++;
    this.bytes += step.effects.bytes;
  }

  /** The steps of the next commit, where `most` is the share of each line. */
  take(most: number): Step[] {
    const steps: Step[] = [];
    const batch = ++this.batches;
    let share = most;
    for (const line of this.lines) {
      let bytes = 0;
      while (line.size > 0 && bytes < share) {
        const { entity, effects, ticket } = line.peek();
        const { queued } = entity;
        // Its entity has an earlier step in a line that has had its share.
        if (ticket !== queued.taken) break;
        // Only the last of an entity's states is written.
        const replaced = queued.batch === batch ? (effects.state?.state.length ?? 0) : 0;
        if (effects.state !== undefined) queued.batch = batch;
        queued.taken++;
        bytes += STEP_BYTES + effects.bytes - replaced;
        this.bytes -= effects.bytes;
        steps.push(line.shift());
      }
      // A few callers shouldn't wait for a full load of other work, but many mustn't crowd it out.
      if (line === this.lines[CALLS] && bytes > 0) share = Math.min(Math.max(bytes, LARGEST_SHARE / 4), most);
    }
    this.size -= steps.length;
    return steps;
  }
}

function lineFor({ entity, effects, work }: Step, ahead: number): number {
  if (effects.bytes > LARGE_BYTES || ahead >= LONG_QUEUE) return BULK;
  if (work instanceof Delivery && work.message.kind === "call") return CALLS;
  return entity.isLoaded && !entity.isWaking ? SMALL : BULK;
}
