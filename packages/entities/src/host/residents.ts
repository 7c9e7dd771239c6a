import type { Timer } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { Chain } from "@beamish/actors/util";
import type { Entity } from "../entity/entity.ts";
import type { Settings } from "../entity/settings.ts";

/** Decides when entities leave memory. Only idle ones do, so no request ever notices. */
export class Residents {
  private count = 0;
  /** Of their states as stored, each as of when it was last idle. */
  private bytes = 0;
  /** The idle ones, least recently used first. Not a `Map`, which is slow to give its first entry. */
  private readonly idle = new Chain<Entity>();
  private timer: Timer | null = null;
  private readonly process: Process;
  private readonly settings: Settings;
  private readonly unload: (entity: Entity, reason: "idle" | "limit") => void;

  constructor(process: Process, settings: Settings, unload: Residents["unload"]) {
    this.process = process;
    this.settings = settings;
    this.unload = unload;
  }

  /** Whether as many are at work as may be loaded. */
  get isFull(): boolean {
    return this.count - this.idle.size >= this.settings.maxLoaded;
  }

  /** One more is about to be loaded. */
  add(): void {
    this.count++;
    this.trim();
  }

  remove(entity: Entity): void {
    this.count--;
    this.bytes -= entity.idleBytes;
    this.noteBusy(entity);
  }

  noteBusy(entity: Entity): void {
    this.idle.remove(entity);
  }

  noteIdle(entity: Entity): void {
    if (entity.isDamaged) {
      this.unload(entity, "idle");
      return;
    }
    const bytes = entity.saved.size;
    this.bytes += bytes - entity.idleBytes;
    entity.idleBytes = bytes;
    entity.idleSince = this.process.runtime.scheduler.recentTime();
    this.idle.add(entity);
    this.trim();
    this.timer ??= this.process.after(this.settings.idleTimeout, () => this.expire());
  }

  private trim(): void {
    const { maxLoaded, maxLoadedBytes } = this.settings;
    while ((this.count > maxLoaded || this.bytes > maxLoadedBytes) && this.idle.oldest !== null)
      this.unload(this.idle.oldest, "limit");
  }

  private expire(): void {
    const time = this.process.runtime.clock.now();
    const left = (entity: Entity): number => entity.idleSince + this.settings.idleTimeout - time;
    while (this.idle.oldest !== null && left(this.idle.oldest) <= 0) this.unload(this.idle.oldest, "idle");
    this.timer =
      this.idle.oldest === null ? null : this.process.after(Math.ceil(left(this.idle.oldest)), () => this.expire());
  }
}
