import type { Events } from "@beamish/actors";
import { emit, type Process } from "@beamish/actors/internal";
import { UNWINDING_MS } from "@beamish/actors/util";
import { leavePlace, startServer, takePlace } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { Entity, type Home, type Services } from "../entity/entity.ts";
import type { Suspects } from "../entity/unfinished.ts";
import type { Knowledge } from "../store/store.ts";
import type { Publisher } from "./publisher.ts";
import type { Residents } from "./residents.ts";

/** The least time that a drain gives to storing which casts it may cut short. */
const MARKING_MS = 100;

/** What the shards of one type share. */
export interface ShardServices extends Services {
  readonly code: EntityCode;
  readonly residents: Residents;
  readonly ownership: {
    hasHeirFor(shard: Shard, need: Knowledge): boolean;
    refresh(resume?: () => void): void;
  };
}

/**
 * One shard of one type, and its loaded entities. Under any one epoch it goes from held to draining to lost, and never
 * back: what it has once turned away or forgotten, it may not serve without a new epoch.
 */
export class Shard implements Home {
  readonly type: string;
  readonly shard: number;
  readonly entities = new Map<string, Entity>();
  /** The last under which it was held here. */
  epoch = -1;
  isHeld = false;
  /** When it is to be given up, whatever is still running. */
  drainsUntil = Infinity;
  busyEntities = 0;
  suspects: Suspects | null = null;
  /** What this member's code lacks, if that is why it is given up. */
  need: Knowledge | null = null;
  lastOwner: string | null = null;
  /** Whether it has come from a member whose code lacks something of this one's. See balance.ts. */
  isPinned = false;
  /** Lets in the requests that have come under an epoch which isn't known here yet. */
  early: (() => void)[] | null = null;
  /** Null until a node follows one of its keys. */
  publisher: Publisher | null = null;
  readonly services: ShardServices;
  private marksUntil = -Infinity;

  constructor(services: ShardServices, shard: number) {
    this.services = services;
    this.type = services.code.name;
    this.shard = shard;
  }

  get isDraining(): boolean {
    return this.drainsUntil !== Infinity;
  }

  get isServing(): boolean {
    return this.isHeld && !this.isDraining;
  }

  /** What giving it up would cut short. A job counts for more than any number of turns, as it must begin again. */
  get weight(): number {
    if (this.busyEntities === 0) return 0;
    let runs = 0;
    for (const { jobs } of this.entities.values()) runs += jobs?.size ?? 0;
    return runs + this.busyEntities / (this.busyEntities + 1);
  }

  // Ownership

  hold(epoch: number): void {
    this.epoch = epoch;
    this.isHeld = true;
    this.need = null;
    emit("shardChange", { type: this.type, shard: this.shard, owned: true });
  }

  drain(until: number): void {
    const entities = this.isDraining ? [] : [...this.entities.values()];
    for (const entity of entities)
      if (entity.markRunning()) this.marksUntil = this.services.process.runtime.clock.now() + MARKING_MS;
    this.drainsUntil = Math.max(Math.min(this.drainsUntil, until), this.marksUntil);
    for (const entity of entities) entity.advance();
  }

  seekNewerCode(need: Knowledge, resume: () => void): void {
    const { services, epoch } = this;
    const { ownership } = services;
    const decide = (): void => {
      if (this.isHeld && this.epoch === epoch && ownership.hasHeirFor(this, need)) {
        this.need ??= need;
        this.drain(services.process.runtime.clock.now() + services.settings.drain);
        ownership.refresh();
      }
      resume();
    };
    // The member that knows it may have joined since the last round.
    if (ownership.hasHeirFor(this, need)) decide();
    else ownership.refresh(decide);
  }

  lose(): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.drainsUntil = Infinity;
    for (const entity of [...this.entities.values()]) this.unload(entity, "shard");
    this.busyEntities = 0;
    this.publisher?.close();
    emit("shardChange", { type: this.type, shard: this.shard, owned: false });
  }

  // Entities

  entityAt(key: string): Entity {
    const known = this.entities.get(key);
    if (known !== undefined) return known;
    const entity = new Entity(this, key);
    this.entities.set(key, entity);
    this.services.residents.add();
    return entity;
  }

  unload(entity: Entity, reason: Events["entityUnload"]["reason"]): void {
    this.entities.delete(entity.key);
    this.services.residents.remove(entity);
    entity.unload(reason);
  }

  noteBusy(entity: Entity, isBusy: boolean): void {
    const { residents } = this.services;
    this.busyEntities += isBusy ? 1 : -1;
    if (isBusy) residents.noteBusy(entity);
    else residents.noteIdle(entity);
    if (this.busyEntities === 0 && this.isDraining) this.services.ownership.refresh();
  }

  startProcess(entity: Entity): Process | null {
    const { code, process: link } = this.services;
    if (!link.alive) return null;
    // `maxLoaded` is the limit on these, and a stored cast has nobody to refuse.
    const launch = startServer(code, entity, { link, label: String(entity) }, () => undefined, true);
    launch.observed = true;
    takePlace(this.placeOf(entity), launch.process);
    return launch.process;
  }

  noteUnfinished(entity: Entity, process: Process): void {
    leavePlace(this.placeOf(entity), process, UNWINDING_MS);
  }

  private placeOf({ key }: Entity): string {
    return `${this.type}\0${key}`;
  }
}
