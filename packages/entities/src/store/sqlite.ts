import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BeamishError } from "@beamish/actors";
import { checkText, invalid, preview, realNow, realSetTimeout } from "@beamish/actors/util";
import type { Store } from "../types.ts";
import { SqliteConnection } from "./sqlite-connection.ts";
import { SQLITE_SCHEMA } from "./sqlite-schema.ts";
import { SqliteThread } from "./sqlite-thread.ts";
import { BaseStore, type Connection, checkStoredFormat } from "./store.ts";

/** How long a start waits for the program before it to stop, as in a deploy that overlaps. */
const LOCK_WAIT_MS = 5000;
const LOCK_POLL_MS = 20;
/** For a write of someone else's, such as an operator's at the `sqlite3` prompt. */
const BUSY_MS = 3000;

class Sqlite extends BaseStore {
  private readonly path: string;

  constructor(path: string) {
    super();
    this.path = path;
  }

  async open(): Promise<Connection> {
    const thread = new SqliteThread(this.realPath());
    try {
      await this.lock(thread);
      await thread.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
      // Before anything is set, so that a file in a newer format is left as it was.
      const isNew = await this.checkFormat(thread);
      await thread.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");
      if (isNew) await thread.exec(SQLITE_SCHEMA);
      return new SqliteConnection(thread);
    } catch (error) {
      await thread.close();
      throw error;
    }
  }

  /** Two links to one file must lead to one lock. */
  private realPath(): string {
    const { path } = this;
    if (!existsSync(dirname(path))) throw new Error(`the folder ${preview(dirname(path))} doesn't exist`);
    if (!existsSync(path)) return path;
    if (statSync(path).isDirectory()) throw new Error("it is a folder");
    return realpathSync(path);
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

  /** Gives true if there are no tables of ours yet. */
  private async checkFormat(thread: SqliteThread): Promise<boolean> {
    const rowsOf = async (sql: string): Promise<unknown[]> =>
      (await thread.read([{ sql, each: [[]], gives: "rows" }])).flat(2);
    if ((await rowsOf("SELECT 1 FROM sqlite_master WHERE name = 'beamish_format'")).length === 0) return true;
    const [row] = (await rowsOf("SELECT version FROM beamish_format")) as { version: unknown }[];
    checkStoredFormat(String(this), row?.version);
    return false;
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
