import { existsSync, type FSWatcher, watch as watchPath } from "node:fs";
import { basename, dirname, join } from "node:path";
import { cancelledError, checkSignal, log, preview, printable, reasonFields } from "@beamish/actors/util";
import { type Settings, settingsOf, type UpgradeOptions } from "../upgrade.ts";
import { sourceAt } from "./files.ts";
import { assertCanReload } from "./loader.ts";
import { pathOf, reloadInto } from "./reload.ts";
import { Revision } from "./revision.ts";

/** A file that is reloaded on each save. */
export interface Watcher extends Disposable {
  /** Stops watching. The code that has been loaded stays. Leaving a `using` block does the same. */
  close(): void;
}

/** An editor's save is often several changes: truncate and write, or write and rename. */
const QUIET_MS = 50;

/**
 * Reloads a file whenever it or one of its imports is saved, and logs each swap or failure. It is for development.
 * It begins with a reload, and rejects if that fails. It doesn't keep Node alive. Aborting `signal` closes it.
 */
export async function watch(file: URL | string, options: UpgradeOptions = {}): Promise<Watcher> {
  const watcher = new FileWatcher(pathOf("watch", file), settingsOf("watch", options));
  assertCanReload("watch");
  const signal = checkSignal("watch: signal", options.signal);
  signal?.addEventListener("abort", () => watcher.close(), { once: true });
  try {
    if (signal?.aborted) throw cancelledError("watch", signal.reason);
    await watcher.reload();
  } catch (error) {
    watcher.close();
    throw error;
  }
  return watcher;
}

class FileWatcher implements Watcher {
  readonly #path: string;
  readonly #settings: Settings;
  readonly #files = new Set<string>();
  /** Folders, since a save by rename replaces the file that a watch was on. */
  #folders = new Map<string, FSWatcher>();
  /** Until a reload has succeeded, the cure may be a file that didn't exist, so any new file counts. */
  #broken = false;
  #closed = false;
  #debounce: NodeJS.Timeout | undefined;

  constructor(path: string, settings: Settings) {
    this.#path = path;
    this.#settings = settings;
  }

  async reload(): Promise<void> {
    const revision = new Revision();
    this.#broken = true;
    try {
      for (const report of await reloadInto(revision, this.#path, this.#settings)) {
        const what = `${preview(report.name)} from ${printable(this.#path)}, in ${report.instances} instance${report.instances === 1 ? "" : "s"}`;
        log("info", { upgrade: report }, `Swapped ${what}`);
      }
      this.#broken = false;
    } finally {
      this.#follow([sourceAt(this.#path), ...revision.survey.paths]);
    }
  }

  #follow(files: string[]): void {
    if (this.#closed) return;
    // A file that wasn't watched during this reload may have been saved during it.
    if (files.some((file) => !this.#files.has(file))) this.#onChange();
    for (const file of files) this.#files.add(file);
    // Afresh each time, since a folder may have been replaced too, and the old ones last, to leave no gap.
    const old = this.#folders;
    this.#folders = new Map();
    for (const folder of new Set([...this.#files].map(nearestFolder))) this.#watchFolder(folder);
    if ([...this.#folders.keys()].some((folder) => !old.has(folder))) this.#onChange();
    for (const watcher of old.values()) watcher.close();
  }

  #watchFolder(folder: string): void {
    const warn = (error: unknown): void => log("warn", reasonFields(error), `Can't watch ${printable(folder)}`);
    try {
      const watcher = watchPath(folder, { persistent: false }, (event, name) => {
        // A folder that is moved or removed is told of by its own name.
        const moved = event === "rename" && (this.#broken || name === basename(folder));
        if (name === null || moved || this.#files.has(join(folder, name))) this.#onChange();
      });
      this.#folders.set(folder, watcher.on("error", warn));
    } catch (error) {
      warn(error);
    }
  }

  #onChange(): void {
    clearTimeout(this.#debounce);
    this.#debounce = setTimeout(() => this.#onQuiet(), QUIET_MS).unref();
  }

  async #onQuiet(): Promise<void> {
    try {
      await this.reload();
    } catch (error) {
      log("error", reasonFields(error), (error as Error).message);
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#debounce);
    for (const watcher of this.#folders.values()) watcher.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** A build may remove a whole folder, whose return only the one above it sees. */
function nearestFolder(path: string): string {
  const folder = dirname(path);
  return folder === path || existsSync(folder) ? folder : nearestFolder(folder);
}
