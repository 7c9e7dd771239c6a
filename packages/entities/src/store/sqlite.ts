import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BeamishError } from "@beamish/actors";
import { checkText, invalid, preview, realNow, realSetTimeout } from "@beamish/actors/util";
import type { Store } from "../types.ts";
import { DamageLimitingConnection } from "./sqlite-damage.ts";
import { usablePath } from "./sqlite-path.ts";
import { SQLITE_SCHEMA, SQLITE_TABLES } from "./sqlite-schema.ts";
import { SqliteThread } from "./sqlite-thread.ts";
import { BaseStore, checkStoredFormat, type OpenStore } from "./store.ts";

/** How long a start waits for the program before it to stop, as in a deploy that overlaps. */
const LOCK_WAIT_MS = 5000;
const LOCK_POLL_MS = 20;
/** For a write of someone else's, such as an operator's at the `sqlite3` prompt. */
const BUSY_MS = 3000;
/**
 * What the write-ahead log is cut back to, after a large commit or someone's long read has stretched it. It is twice
 * the size at which SQLite starts the log again, since a sync is slower while a file grows.
 */
const WAL_BYTES = 8 * 1024 * 1024;

class Sqlite extends BaseStore {
  private readonly path: string;

  constructor(path: string) {
    super();
    this.path = path;
  }

  async open(): Promise<OpenStore> {
    const thread = new SqliteThread(usablePath(this.path));
    try {
      await this.lock(thread);
      await thread.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
      // Before anything is set, so that a file in a newer format is left as it was.
      const tables = await this.checkTables(thread);
      await thread.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");
      await thread.exec(`PRAGMA journal_size_limit = ${WAL_BYTES}`);
      await thread.exec(SQLITE_SCHEMA);
      return new DamageLimitingConnection(thread, tables, String(this));
    } catch (error) {
      await thread.close();
      throw error;
    }
  }

  private async lock(thread: SqliteThread): Promise<void> {
    for (const began = realNow(); ; await new Promise((resolve) => realSetTimeout(resolve, LOCK_POLL_MS))) {
      try {
        return await thread.open();
      } catch (error) {
        const { code, message } = error as Error & { code?: unknown };
        if (code === "NO_DRIVER") {
          const advice = "run `npm install libsql`, or use Node 22.13 or later";
          throw new BeamishError("unsupported", `${this} needs a driver, as there is no node:sqlite here: ${advice}`);
        }
        if (!message.includes("database is locked")) throw error;
        if (realNow() - began < LOCK_WAIT_MS) continue;
        const advice = "A file serves one at a time; for several nodes use postgresStore";
        throw new BeamishError(
          "unavailable",
          `${this} is in use by another \`Entities\`, here or in another program. ${advice}`,
        );
      }
    }
  }

  /** Gives the names of all in the file. */
  private async checkTables(thread: SqliteThread): Promise<unknown[]> {
    const valuesOf = async (sql: string): Promise<unknown[]> =>
      (await thread.read([{ sql, each: [[]], gives: "rows" }])).flat(2).map((row) => (row as { value: unknown }).value);
    const present = await valuesOf("SELECT name AS value FROM sqlite_master WHERE type = 'table'");
    const missing = SQLITE_TABLES.filter((table) => !present.includes(table));
    if (!missing.includes("beamish_format")) {
      for (const format of await valuesOf("SELECT version AS value FROM beamish_format")) {
        checkStoredFormat(String(this), format);
      }
    }
    if (missing.length === 0 || missing.length === SQLITE_TABLES.length) return present;
    // Making them here would hide the loss, and each key would begin again from `init`.
    const advice = "Restore them, or make them anew and empty with the SQL that `.schema` shows for a new file";
    throw new BeamishError("unreadable", `${this} has some of the tables, but lacks ${missing.join(", ")}. ${advice}`);
  }

  override isSameAs(other: BaseStore): boolean {
    return other instanceof Sqlite && other.path === this.path;
  }

  toString(): string {
    return `sqliteStore(${preview(this.path)})`;
  }
}

/**
 * A store in one SQLite file, for one program at a time. It uses `node:sqlite`, or `libsql` where Node lacks that.
 * `Entities` opens the file, and makes it if need be.
 *
 * @example
 * const store = sqliteStore("bank.db");
 */
export function sqliteStore(path: string | URL): Store {
  const text = path instanceof URL ? fileURLToPath(path) : checkText("sqliteStore: path", path);
  if (text === ":memory:" || text.includes("\0")) {
    throw invalid("sqliteStore: path", "the path of a file (for memory, use `memoryStore()`)", path);
  }
  return new Sqlite(resolve(text));
}
