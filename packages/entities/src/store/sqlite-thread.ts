/** Runs SQL on a thread of its own, since SQLite's drivers are synchronous, and a commit waits for the disk. */

import { createRequire } from "node:module";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { preview, Queue } from "@beamish/actors/util";

export type Parameters = readonly (string | number | null)[];

/** A statement, to be run once for each set of parameters. */
export interface Statement {
  readonly sql: string;
  readonly each: readonly Parameters[];
  /** `"rows"` gives its rows. `"guard"` does too, and if there are any, nothing more is run or committed. */
  readonly gives?: "rows" | "guard";
}

const MOST_UNPACKED = 8;
/** How much text a row may have, to be quicker inside a larger text than by itself. */
export const SHORT_ROW = 200;

/** For each statement, and each set of its parameters, the rows. */
type Results = unknown[][][];

interface Answer {
  readonly results?: Results;
  readonly error?: { readonly message: string; readonly code: unknown };
}

/**
 * The thread's program. It is text, so that it needs no file, which a bundler would leave behind. The thread isn't ours
 * alone: it inherits NODE_OPTIONS, which may have the text read as a script or as a module, and may load other code first.
 *
 * The lock is a transaction on an empty database beside the real one. The operating system lets go of it the moment
 * that a program dies, and others can still query the real file or back it up.
 */
const PROGRAM = `
const statements = new Map();
let load, path, libsql, lock, database;
// Node 22 warns that node:sqlite is an experiment, at each start, and \`--no-warnings\` doesn't reach this thread.
process.removeAllListeners("warning");

function driver() {
  try {
    return load("node:sqlite").DatabaseSync;
  } catch {
    if (libsql !== undefined) return load(libsql);
    throw Object.assign(new Error("no driver"), { code: "NO_DRIVER" });
  }
}

function prepared(sql) {
  if (!statements.has(sql)) statements.set(sql, database.prepare(sql));
  return statements.get(sql);
}

function run({ sql, each: packed, gives }) {
  const each = typeof packed === "string" ? JSON.parse(packed) : packed;
  if (gives !== undefined) return each.map((values) => prepared(sql).all(...values));
  // An insert takes its rows many at a time, in few sizes, as each call into the driver costs more than its row.
  const row = /VALUES (\\([?, ]+\\))/.exec(sql)?.[1];
  for (let done = 0, size = row === undefined ? 1 : 64; done < each.length; done += size) {
    while (size > each.length - done) size /= 2;
    const text = size === 1 ? sql : sql.replace(row, Array(size).fill(row).join());
    prepared(text).run(...[].concat(...each.slice(done, done + size)));
  }
  return [];
}

const orders = {
  open() {
    const Database = driver();
    try {
      lock ??= new Database(path + "-lock");
      // With a write, never committed, since on a read-only file BEGIN EXCLUSIVE succeeds and keeps nobody out.
      // Its journal is in memory, so that a killed program leaves no file of that behind.
      lock.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE; PRAGMA user_version = 1");
    } catch (error) {
      throw new Error("its lock file can't be used: " + error.message);
    }
    database = new Database(path);
  },
  exec: (sql) => void database.exec(sql),
  transact({ begin, steps, end = "COMMIT" }) {
    const results = [];
    // Not prepared, since libsql leaves one that has met a lock running, and then commits nothing more.
    database.exec(begin);
    try {
      for (const step of steps) {
        results.push(run(step));
        if (step.gives === "guard" && results.at(-1).some((rows) => rows.length > 0)) break;
      }
      database.exec(end);
    } catch (error) {
      statements.clear();
      try {
        database.exec("ROLLBACK");
      } catch {} // Some errors have rolled it back already.
      throw error;
    }
    return results;
  },
  close() {
    statements.clear();
    database?.close();
    lock?.close();
  },
};

function obey([order, argument]) {
  try {
    return { results: orders[order](argument) };
  } catch (error) {
    return { error: { message: error.message, code: error.code } };
  }
}

import("node:module").then(({ createRequire }) => {
  load = createRequire(process.execPath);
  const { parentPort, workerData } = load("node:worker_threads");
  ({ path, libsql } = workerData);
  parentPort.on("message", (message) => {
    parentPort.postMessage({ beamishAnswer: obey(message) });
    // This ends only the thread, whatever other code has left open in it.
    if (message[0] === "close") process.exit(0);
  });
});
`;

export class SqliteThread {
  private readonly worker: Worker;
  private readonly waiting = new Queue<(answer: Answer) => void>();
  private readonly ended: Promise<void>;
  private end: Answer | null = null;

  constructor(path: string) {
    // With no flags of this program's, as the thread needs none of its loaders or debuggers.
    this.worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData: { path, libsql: findLibsql() } });
    this.worker.on("message", (message: { readonly beamishAnswer?: Answer } | null | undefined) => {
      // Others post here too: `node --watch` reports each module that the thread loads.
      if (message?.beamishAnswer !== undefined) this.waiting.shift()(message.beamishAnswer);
    });
    this.worker.on("error", (error) => {
      this.end = { error: { message: `its thread failed with ${preview(error)}`, code: undefined } };
    });
    this.ended = new Promise((resolve) => {
      this.worker.on("exit", () => {
        this.end ??= { error: { message: "it has been closed", code: undefined } };
        while (this.waiting.size > 0) this.waiting.shift()(this.end);
        resolve();
      });
    });
  }

  /** Takes the lock and opens the file. It can be tried again. */
  async open(): Promise<void> {
    await this.ask("open");
  }

  async exec(sql: string): Promise<void> {
    await this.ask("exec", sql);
  }

  read(steps: readonly Statement[]): Promise<Results> {
    return this.ask("transact", { begin: "BEGIN", steps: steps.map(packed) });
  }

  write(steps: readonly Statement[]): Promise<Results> {
    return this.ask("transact", { begin: "BEGIN IMMEDIATE", steps: steps.map(packed) });
  }

  async select<Row>(sql: string, values: Statement["each"][number]): Promise<Row[]> {
    return (await this.read([{ sql, each: [values], gives: "rows" }])).flat(2) as Row[];
  }

  async change<Row>(sql: string, values: Statement["each"][number]): Promise<Row[]> {
    return (await this.write([{ sql, each: [values], gives: "rows" }])).flat(2) as Row[];
  }

  /** Fails as `write` would, but keeps nothing. */
  async rehearse(steps: readonly Statement[]): Promise<void> {
    await this.ask("transact", { begin: "BEGIN IMMEDIATE", steps: steps.map(packed), end: "ROLLBACK" });
  }

  async close(): Promise<void> {
    this.worker.postMessage(["close"]);
    this.waiting.push(() => {});
    await this.ended;
  }

  private ask(order: string, argument?: unknown): Promise<Results> {
    return new Promise((resolve, reject) => {
      const settle = ({ results, error }: Answer): void =>
        error === undefined
          ? resolve(results as Results)
          : reject(Object.assign(new Error(error.message), { code: error.code }));
      if (this.end !== null) return settle(this.end);
      this.worker.postMessage([order, argument]);
      this.waiting.push(settle);
    });
  }
}

/** Each driver has its own codes, but the words are SQLite's. */
export const isDamage = (error: unknown): boolean =>
  (error as Error).message.includes("database disk image is malformed");

/** Many small arrays cross to the thread faster as text. Long texts don't, as they would be escaped again. */
function packed(statement: Statement): object {
  const { each } = statement;
  if (each.length <= MOST_UNPACKED) return statement;
  let length = 0;
  for (const values of each) for (const value of values) if (typeof value === "string") length += value.length;
  return length > each.length * SHORT_ROW ? statement : { ...statement, each: JSON.stringify(each) };
}

/** A bundle may have no URL of its own, or lie outside the project, so the working folder is tried too. */
function findLibsql(): string | undefined {
  // In a variable, so that no bundler tries to take in its native code.
  const name = ["lib", "sql"].join("");
  for (const from of [import.meta.url, join(process.cwd(), "index.js")]) {
    try {
      return createRequire(from).resolve(name);
    } catch {}
  }
  return undefined;
}
