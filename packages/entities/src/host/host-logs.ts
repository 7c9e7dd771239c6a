import type { Steps } from "@beamish/actors";
import type { Call, Process } from "@beamish/actors/internal";
import type { Step } from "../entity/entity.ts";
import { hasLog } from "../entity/knowledge.ts";
import type { Settings } from "../entity/settings.ts";
import type { LogChanges, LogPage } from "../store/logs.ts";
import type { Member, OpenStore } from "../store/store.ts";
import type { Committer } from "./committer.ts";
import { PageReader } from "./page-reader.ts";
import { publish } from "./publisher.ts";
import { limitsOf, type Retained, Retention } from "./retention.ts";
import type { Shard } from "./shard.ts";

interface LogsHost {
  readonly process: Process;
  readonly settings: Settings;
  readonly types: ReadonlyMap<string, Retained>;
  readonly committer: Committer;
  readonly ownership: { readonly origin: string };
  readonly opened: OpenStore | undefined;
  startHelper(label: string, loop: { run(self: Process, connection: OpenStore): Steps }): void;
}

/** What the logs of all types share. Each of its two loops starts when it is first needed. */
export class HostLogs {
  private readonly host: LogsHost;
  private reader: PageReader | null = null;
  private started: Retention | null = null;

  constructor(host: LogsHost) {
    this.host = host;
  }

  get areUsed(): boolean {
    return [...this.host.types.values()].some((type) => type.hasLog);
  }

  private get retention(): Retention {
    if (this.started === null) {
      this.started = new Retention(this.host);
      this.host.startHelper("retention", this.started);
    }
    return this.started;
  }

  /** The store must be open. */
  readPage(call: Call<LogPage>): void {
    if (this.reader === null) {
      this.reader = new PageReader(this.host.settings.maxSize);
      this.host.startHelper("pages", this.reader);
    }
    this.reader.add(call);
  }

  noteCommit({ entries, cuts }: LogChanges, steps: readonly Step[]): void {
    if (entries.length + cuts.length === 0 || !this.host.opened?.logs.exists) return;
    publish(steps, ({ entity }) => (entity.home as Shard).publisher);
    for (const { entity, effects } of steps) {
      const last = effects.entries?.at(-1);
      if (last === undefined && !effects.clearsTimers) continue;
      const type = this.host.types.get(entity.home.type) as Retained;
      const { maxEntries, maxAge } = limitsOf(type);
      const mayHaveLeftRows = effects.clearsTimers && entity.log !== null && entity.log.last > 0;
      if (mayHaveLeftRows || (last?.seq ?? 0) > maxEntries) this.retention.noteKey(type, entity.ref.key);
      if (last !== undefined && maxAge !== Infinity) this.retention.noteExpiry(type, last.time + maxAge + 1);
    }
  }

  /** A shard of the type has come, or its limits may have changed. */
  lookNow(type: Retained): void {
    if (type.hasLog && this.host.process.alive) this.retention.walkBy(type, 0);
  }

  /** A new member may have a log that this code doesn't, and a delete here must still remove its entries. */
  noteMembers(members: readonly Member[]): void {
    const { types, opened } = this.host;
    const isUsed = members.some(({ code }) => [...types.keys()].some((name) => hasLog(code?.get(name))));
    if (isUsed && opened?.logs.exists === false) opened.logs.prepare().catch(() => {});
  }
}
