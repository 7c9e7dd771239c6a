/**
 * The entities that wait for a read. Those that a caller waits for go first, so that a burst of casts to new keys holds
 * up no call. Each read still takes some of the others.
 */

import { Queue } from "@beamish/actors/util";
import type { Entity } from "../entity/entity.ts";

/** Lower is more urgent. */
const [LOADED_AND_CALLED, CALLED, BACKGROUND] = [0, 1, 2];

export class ReadQueue {
  private readonly lines = [LOADED_AND_CALLED, CALLED, BACKGROUND].map(() => new Queue<Entity>());

  get isEmpty(): boolean {
    return this.lines.every(({ size }) => size === 0);
  }

  /** One that is here already moves up, if it has become more urgent. It leaves behind a place that is passed over. */
  add(entity: Entity, hasCaller: boolean): void {
    const { queued } = entity;
    const line = !hasCaller ? BACKGROUND : entity.isLoaded ? LOADED_AND_CALLED : CALLED;
    if (queued.readLine !== null && queued.readLine <= line) return;
    queued.readLine = line;
    this.lines[line]?.push(entity);
  }

  /** Up to `most`, of which no more than `mostLoads` from each line that may bring states. */
  take(most: number, mostLoads: number): Entity[] {
    const entities: Entity[] = [];
    for (const [index, line] of this.lines.entries()) {
      const room = Math.max(most - entities.length, Math.ceil(most / 8));
      const end = entities.length + Math.min(room, index === LOADED_AND_CALLED ? Infinity : mostLoads);
      while (line.size > 0 && entities.length < end) {
        const entity = line.shift();
        if (entity.queued.readLine !== index) continue;
        entity.queued.readLine = null;
        if (!entity.isGone) entities.push(entity);
      }
    }
    return entities;
  }
}
