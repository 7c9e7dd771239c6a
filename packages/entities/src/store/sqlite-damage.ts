/**
 * Keeps a damaged page of the file from failing more keys than it must. Many keys share each read and each commit, and
 * SQLite fails a whole transaction that meets such a page. So that one is tried again a key at a time, to find whose it is.
 *
 * A damaged key is shown as having a damaged state, so that its calls fail with `unreadable` before any handler runs,
 * and as having no casts, so that those stay in the file until it has been mended.
 */

import { log, preview, realNow } from "@beamish/actors/util";
import { shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import { nameOf } from "./refs.ts";
import { SqliteConnection } from "./sqlite-connection.ts";
import { isDamage, type SqliteThread, type Statement } from "./sqlite-thread.ts";
import {
  type Changes,
  type DueCursor,
  type DueRow,
  type EntityRef,
  type Fence,
  type Found,
  labelOf,
  noChanges,
  type Reads,
  type ReplyRow,
  type ShardRef,
  type StateRow,
} from "./store.ts";

/** How long a key that has met damage is shown as damaged. Its next write may go to other pages. */
const DAMAGED_MS = 60_000;

// Slower than the usual upsert, but that needs the table's last page even for a row that exists, and so fails every key.
const UPDATE_STATE = "UPDATE beamish_entities SET version = ?, state = ? WHERE type = ? AND key = ?";
const INSERT_STATE = `
  INSERT INTO beamish_entities (version, state, type, key) SELECT * FROM (SELECT ?, ?, ? AS type, ? AS key) new
  WHERE NOT EXISTS (SELECT 1 FROM beamish_entities WHERE type = new.type AND key = new.key)`;

const NEXT_DUE = `
  SELECT due, id FROM beamish_casts INDEXED BY beamish_casts_due
  WHERE parked_at IS NULL AND type = ? AND $PART AND due <= ? ORDER BY due, id LIMIT 1`;

/** One key's part of a commit that has met damage. */
interface Suspect {
  readonly ref: EntityRef;
  readonly items: [field: keyof Changes, item: unknown][];
}

export class DamageLimitingConnection extends SqliteConnection {
  private readonly store: string;
  /** By `nameOf`, the time at which each damaged key is given another chance. Earliest first. */
  private readonly damaged = new Map<string, number>();
  /** By `labelOf`, the shards with an entity that was loaded before its key proved damaged, and so must not commit. */
  private readonly outdated = new Set<string>();
  private hasMetDamage = false;

  constructor(thread: SqliteThread, tables: readonly unknown[], store: string) {
    super(thread, tables);
    this.store = store;
  }

  override async read(reads: Reads): Promise<Found> {
    const hasDamaged = this.damaged.size > 0 && refsIn(reads).some((ref) => this.isDamaged(ref));
    return (hasDamaged ? undefined : await this.unlessDamaged(super.read(reads))) ?? this.readEach(reads);
  }

  private async readEach(reads: Reads): Promise<Found> {
    const readOnly = (some: Partial<Reads>): Promise<Found> =>
      super.read({ ...reads, states: [], casts: [], replies: [], tails: [], ...some });
    const loading = new Set(reads.states.map(nameOf));
    const withLogs = new Set(reads.tails.map(nameOf));
    const sound = new Map<string, Found>();
    for (const ref of refsIn(reads)) {
      if (sound.has(nameOf(ref)) || this.isDamaged(ref)) continue;
      const isLoading = loading.has(nameOf(ref));
      const tails = withLogs.has(nameOf(ref)) ? [ref] : [];
      const found = await this.unlessDamaged(readOnly({ states: isLoading ? [ref] : [], casts: [ref], tails }));
      if (found !== undefined) sound.set(nameOf(ref), found);
      else this.condemn(ref, !isLoading);
    }
    const loads = reads.states.map((ref) => sound.get(nameOf(ref)));
    const pages = reads.casts.map((ref) => sound.get(nameOf(ref)));
    const replies: (ReplyRow | undefined)[] = [];
    for (const ref of reads.replies) {
      const found = await this.unlessDamaged(readOnly({ replies: [ref] }));
      replies.push(found === undefined ? damagedReply() : found.replies[0]);
    }
    return {
      ...(await readOnly({})),
      states: loads.map((found) => (found === undefined ? damagedState() : found.states[0])),
      casts: pages.map((found) => found?.casts[0] ?? []),
      timers: pages.map((found) => found?.timers[0] ?? []),
      tails: reads.tails.map((ref) => sound.get(nameOf(ref))?.tails[0] ?? { seq: Number.NaN, time: 0 }),
      replies,
    };
  }

  /**
   * A commit that has met damage has changed nothing. Giving some of its fences as stale has the rest committed without
   * them, and their requests tried again on entities that are loaded afresh. Those to blame then show as damaged.
   */
  override async commit(fences: readonly Fence[], changes: Changes): Promise<ShardRef[]> {
    const outdated = this.outdated.size > 0 ? fences.filter((fence) => this.outdated.delete(labelOf(fence))) : [];
    if (outdated.length > 0) return outdated;
    try {
      return await super.commit(fences, changes);
    } catch (error) {
      const wasCareful = this.hasMetDamage;
      this.noteDamage(error);
      if (!wasCareful || (await this.blame(changes))) return this.commit(fences, changes);
      // Nothing says who sent a new cast. Halving finds the shard, and only what it has in this commit fails.
      if (fences.length > 1) return fences.slice(fences.length >> 1);
      throw error;
    }
  }

  protected override statementsFor(changes: Changes): Statement[] {
    if (!this.hasMetDamage) return super.statementsFor(changes);
    const each = changes.states.map(({ version, state, type, key }) => [version, state, type, key]);
    return [
      { sql: UPDATE_STATE, each },
      { sql: INSERT_STATE, each },
      ...super.statementsFor({ ...changes, states: [] }),
    ];
  }

  /** Gives whether any key has newly proved damaged. */
  private async blame(changes: Changes): Promise<boolean> {
    const suspects = (await this.changesByKey(changes)).filter(({ ref }) => !this.isDamaged(ref));
    const blamed: Suspect[] = [];
    for (const suspect of suspects) if (await this.failTogether([suspect])) blamed.push(suspect);
    // Changes that pass alone may together make SQLite merge a page with a damaged one. Find the key that tips it.
    if (blamed.length === 0 && (await this.failTogether(suspects))) {
      let [passing, failing] = [0, suspects.length];
      while (failing - passing > 1) {
        const middle = (passing + failing) >> 1;
        if (await this.failTogether(suspects.slice(0, middle))) failing = middle;
        else passing = middle;
      }
      blamed.push(...suspects.slice(passing, failing));
    }
    for (const { ref } of blamed) this.condemn(ref, true);
    return blamed.length > 0;
  }

  private async failTogether(suspects: readonly Suspect[]): Promise<boolean> {
    const changes = noChanges();
    for (const { items } of suspects) for (const [field, item] of items) (changes[field] as unknown[]).push(item);
    return (await this.unlessDamaged(this.thread.rehearse(this.statementsFor(changes)).then(() => true))) !== true;
  }

  /** Without the new plain casts, whose key is that of the receiver. */
  private async changesByKey(changes: Changes): Promise<Suspect[]> {
    const groups = new Map<string, Suspect>();
    const own = { ...changes, casts: changes.casts.filter(({ timer }) => timer !== null) };
    for (const [field, list] of Object.entries<readonly (EntityRef | { id: number } | number)[]>(own)) {
      for (const item of list) {
        const ref = typeof item === "number" ? await this.cast(item) : "key" in item ? item : await this.cast(item.id);
        if (ref === undefined) continue;
        const group = groups.get(nameOf(ref)) ?? { ref, items: [] };
        groups.set(nameOf(ref), group);
        group.items.push([field as keyof Changes, item]);
      }
    }
    return [...groups.values()];
  }

  private condemn(ref: EntityRef, isLoaded: boolean): void {
    this.damaged.set(nameOf(ref), realNow() + DAMAGED_MS);
    if (isLoaded) this.outdated.add(labelOf({ type: ref.type, shard: shardOf(unescapeText(ref.key)) }));
  }

  private isDamaged(ref: EntityRef): boolean {
    for (const [name, until] of this.damaged) {
      if (until > realNow()) break;
      this.damaged.delete(name);
    }
    return this.damaged.has(nameOf(ref));
  }

  /** If it meets damage, it goes by the index alone, a cast at a time, and passes over those that can't be read. */
  override async due(
    type: string,
    shards: readonly number[],
    after: DueCursor,
    until: number,
    limit: number,
  ): Promise<DueRow[]> {
    const all = await this.unlessDamaged(super.due(type, shards, after, until, limit));
    if (all !== undefined) return all;
    const first = async (part: string, ...values: number[]): Promise<DueCursor | undefined> =>
      (await this.thread.select<DueCursor>(NEXT_DUE.replace("$PART", part), [type, ...values, until]))[0];
    const rows: DueRow[] = [];
    for (let last = after; rows.length < limit; ) {
      const next = (await first("due = ? AND id > ?", last.due, last.id)) ?? (await first("due > ?", last.due));
      if (next === undefined) break;
      const cast = await this.cast(next.id);
      if (cast !== undefined && shards.includes(cast.shard)) rows.push({ type, key: cast.key, ...next });
      last = next;
    }
    return rows;
  }

  /** Replies that have expired do no harm, so they can wait until the file has been mended. */
  override async sweep(now: number, limit: number): Promise<number> {
    return (await this.unlessDamaged(super.sweep(now, limit))) ?? 0;
  }

  /** Whose a stored cast is, if that can be read. */
  private async cast(id: number): Promise<(EntityRef & ShardRef) | undefined> {
    const sql = "SELECT type, key, shard FROM beamish_casts WHERE id = ?";
    return (await this.unlessDamaged(this.thread.select<EntityRef & ShardRef>(sql, [id])))?.[0];
  }

  private unlessDamaged<T>(work: Promise<T>): Promise<T | undefined> {
    return work.catch((error) => void this.noteDamage(error));
  }

  /** Throws the error, unless it tells of damage. */
  private noteDamage(error: unknown): void {
    if (!isDamage(error)) throw error;
    if (this.hasMetDamage) return;
    this.hasMetDamage = true;
    const advice = "Stop `Entities`, and restore a backup, or save what is left with `.recover` in `sqlite3`";
    log("error", {}, `${this.store} has a damaged page, and the keys that need it fail: ${preview(error)}. ${advice}`);
  }
}

const refsIn = ({ states, casts, tails }: Reads): EntityRef[] => [...states, ...casts, ...tails];

/** SQLite lets any column hold any type, so what reads these rows already takes one that isn't text as damaged. */
const lostText = (): string => new Error("SQLite has met a damaged page of the file") as never;
const damagedState = (): StateRow => ({ version: 0, state: lostText() });
/** Its request is no handler's, so the id is refused. With no row, the request might be applied twice. */
const damagedReply = (): ReplyRow => ({ request: "(on a damaged page of the file)", reply: lostText() });
