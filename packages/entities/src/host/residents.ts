import type { Timer } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import type { Entity } from "../entity/entity.ts";
import type { Settings } from "../entity/settings.ts";

/** Decides when entities leave memory. Only idle ones do, so no request ever notices. */
export class Residents {
  count = 0;
  /** The idle ones, least recently used first. It is a linked list, since a `Map` is slow to give its first entry. */
  private oldest: Entity | null = null;
  private newest: Entity | null = null;
  private timer: Timer | null = null;
  private readonly process: Process;
  private readonly settings: Settings;
  private readonly unload: (entity: Entity, reason: "idle" | "limit") => void;

  constructor(process: Process, settings: Settings, unload: Residents["unload"]) {
    this.process = process;
    this.settings = settings;
    this.unload = unload;
  }

  /** One more is about to be loaded. */
  add(): void {
    this.count++;
    this.trim();
  }

  remove(entity: Entity): void {
    this.count--;
    this.noteBusy(entity);
  }

  noteBusy(entity: Entity): void {
    const { older, newer } = entity;
    if (older === null && this.oldest !== entity) return;
    if (older === null) this.oldest = newer;
    else older.newer = newer;
    if (newer === null) this.newest = older;
    else newer.older = older;
    entity.older = entity.newer = null;
  }

  noteIdle(entity: Entity): void {
    if (entity.isDamaged) {
      this.unload(entity, "idle");
      return;
    }
    entity.idleSince = this.process.runtime.clock.now();
    entity.older = this.newest;
    if (this.newest === null) this.oldest = entity;
    else this.newest.newer = entity;
    this.newest = entity;
    this.trim();
    this.timer ??= this.process.after(this.settings.idleTimeout, () => this.expire());
  }

  private trim(): void {
    while (this.count > this.settings.maxLoaded && this.oldest !== null) this.unload(this.oldest, "limit");
  }

  private expire(): void {
    const time = this.process.runtime.clock.now();
    const left = (entity: Entity): number => entity.idleSince + this.settings.idleTimeout - time;
    while (this.oldest !== null && left(this.oldest) <= 0) this.unload(this.oldest, "idle");
    this.timer = this.oldest === null ? null : this.process.after(Math.ceil(left(this.oldest)), () => this.expire());
  }
}
