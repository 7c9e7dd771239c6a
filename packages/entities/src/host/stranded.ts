/** Knows which types the store has, and warns of casts and timers for those that no member serves. */

import type { Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { log, preview } from "@beamish/actors/util";
import { SHARDS } from "../format/keys.ts";
import { FIRST_DUE, LAST, type Member, type OpenStore } from "../store/store.ts";
import { answerTo } from "./bell.ts";

const ALL_SHARDS = Array.from({ length: SHARDS }, (_, shard) => shard);

interface Membership {
  readonly ownership: { readonly members: readonly Member[] };
}

export class StrandedWork {
  private readonly host: Membership;
  /** Those that have ever been served from this store, as far as has been seen. */
  private readonly known = new Set<string>();
  private readonly reported = new Set<string>();

  constructor(host: Membership) {
    this.host = host;
  }

  learn(types: readonly string[]): void {
    for (const type of types) this.known.add(type);
  }

  knows(type: string): boolean {
    if (!this.known.has(type)) this.learnFromMembers();
    return this.known.has(type);
  }

  /** The store has a cast or a timer for it. */
  noteWork(type: string): void {
    if (this.reported.has(type) || this.isServed(type)) return;
    this.reported.add(type);
    const what = `The store has casts or timers for ${preview(type, 80)}, which no \`Entities\` is serving`;
    log("warn", { entity: type }, `${what}. They are kept until one has it among its entities`);
  }

  *look(self: Process, connection: OpenStore): Steps {
    this.learnFromMembers();
    for (const type of [...this.known]) {
      if (this.isServed(type)) this.reported.delete(type);
      else if (!this.reported.has(type)) {
        const rows = yield* answerTo(self, connection.due(type, ALL_SHARDS, FIRST_DUE, LAST, 1));
        if (rows.length > 0) this.noteWork(type);
      }
    }
  }

  /** Before it has joined, it knows of no member at all. */
  unserved(): string[] {
    this.learnFromMembers();
    return this.host.ownership.members.length === 0 ? [] : [...this.known].filter((type) => !this.isServed(type));
  }

  private learnFromMembers(): void {
    for (const { types } of this.host.ownership.members) this.learn(types);
  }

  private isServed(type: string): boolean {
    return this.host.ownership.members.some(({ types }) => types.includes(type));
  }
}
