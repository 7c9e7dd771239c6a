/** Finds which of a file's modules differ from what is running, and so which must be evaluated again. */

import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { assertCommonJsUnchanged, isRequired } from "./commonjs.ts";
import { hashOf, isUntouched } from "./files.ts";
import { importAtRunTime, probe } from "./loader.ts";
import type { Import } from "./reload-hooks.ts";
import { divertedAmong, pathSpeltBy, type Routes } from "./routes.ts";
import { Scripts } from "./scripts.ts";

/** The hash of an instance that differs from its file, and is older than the first reload. */
export const UNKNOWN = "";

/** The instance of a module that imports of it lead to. */
export interface ModuleInstance {
  readonly url: string;
  /** Of the file that it was made from. */
  readonly hash: string;
  /** For each of the user's files that it imports, the instance that it got. */
  readonly links: ReadonlyMap<string, string>;
  readonly routes: Routes;
}

/** A file as it is on disk. */
export interface Finding {
  readonly hash: string;
  readonly imports: readonly string[];
  readonly routes: Routes;
  /** What runs now. Its `hash` differs if the file has changed since. Absent if nothing has imported the file. */
  readonly running: ModuleInstance | undefined;
}

type Source = Omit<Finding, "running">;

export class Survey {
  /** Every file of the user's that was reached. Null for CommonJS, which keeps its one instance. */
  readonly found = new Map<string, Finding | null>();
  /** Where a save would matter. It grows on the way, so that a watcher has it even if a file is broken or missing. */
  readonly paths = new Set<string>();
  private readonly known: ReadonlyMap<string, ModuleInstance>;
  private readonly scripts = new Scripts();

  constructor(known: ReadonlyMap<string, ModuleInstance>) {
    this.known = known;
  }

  async from(entry: string): Promise<void> {
    const { found, paths, scripts } = this;
    try {
      found.set(entry, null);
      paths.add(fileURLToPath(entry));
      for (const file of found.keys()) {
        const finding = await this.examine(file);
        found.set(file, finding);
        for (const path of finding?.routes.keys() ?? []) paths.add(path);
        for (const imported of finding?.imports ?? []) {
          paths.add(fileURLToPath(imported));
          if (!found.has(imported)) found.set(imported, null);
        }
      }
      if (found.get(entry) === null || ![...found.values()].includes(null)) return;
      await assertCommonJsUnchanged(scripts, (url) => Boolean(found.get(url)));
    } finally {
      scripts.close();
    }
  }

  private async examine(file: string): Promise<Finding | null> {
    const known = this.known.get(file);
    const hash = hashOf(new URL(file));
    if (known?.hash === hash && stillResolves(known)) {
      return { hash, imports: [...known.links.keys()], routes: known.routes, running: known };
    }
    const path = fileURLToPath(file);
    const loaded = known === undefined ? await this.scripts.get(file) : undefined;
    if (path.endsWith(".json") && !loaded?.isModule) {
      const source = { hash, imports: [], routes: new Map() };
      return { ...source, running: known ?? original(file, source, isUntouched(path) || (await holdsItsJson(file))) };
    }
    if (known === undefined && !loaded?.isModule && isRequired(path)) return null;
    const { url, imports } = await probe(file);
    const source = { hash, ...this.follow(file, imports) };
    if (known !== undefined) return { ...source, running: known };
    const compiled = await this.scripts.get(url);
    if (loaded !== undefined) return { ...source, running: original(file, source, compiled?.source === loaded.source) };
    return compiled === undefined && /\.c[jt]s$/.test(path) ? null : { ...source, running: undefined };
  }

  private follow(file: string, imports: readonly Import[]): Omit<Source, "hash"> {
    const urls = new Set<string>();
    const routes = new Map<string, string>();
    let missing: string | undefined;
    for (const one of imports) {
      const path = pathSpeltBy(one.specifier, file);
      if (path !== undefined) this.paths.add(path);
      if ("error" in one) missing ??= one.error;
      else urls.add(one.url);
      if (path !== undefined && "url" in one) routes.set(path, one.url);
    }
    if (missing !== undefined) throw new Error(missing);
    const diverted = divertedAmong(routes);
    if (diverted === undefined) return { imports: [...urls], routes };
    throw new Error(`${diverted} now leads to another file, but Node remembers where a link led; restart`);
  }

  /** The files that have changed, and those that import one, or that hold an instance that has since been replaced. */
  stale(): Set<string> {
    const { found } = this;
    const stale = new Set<string>();
    const importers = new Map<string, string[]>([...found.keys()].map((file) => [file, []]));
    for (const [file, finding] of found) {
      if (finding === null) continue;
      const { hash, imports, running } = finding;
      const isOutdated = (imported: string): boolean =>
        running?.links.get(imported) !== (found.get(imported)?.running?.url ?? imported);
      if (running?.hash !== hash || imports.some(isOutdated)) stale.add(file);
      for (const imported of imports) importers.get(imported)?.push(file);
    }
    for (const file of stale) for (const importer of importers.get(file) ?? []) stale.add(importer);
    return stale;
  }

  /** The files that the running code imported, as far as is known, and the new code doesn't. */
  departed(): string[] {
    const reached = new Set(this.found.keys());
    for (const file of reached) for (const imported of this.known.get(file)?.links.keys() ?? []) reached.add(imported);
    return [...reached].filter((file) => !this.found.has(file));
  }
}

function stillResolves({ links, routes }: ModuleInstance): boolean {
  return [...links.keys()].every((url) => existsSync(new URL(url))) && divertedAmong(routes) === undefined;
}

function original(url: string, { hash, imports, routes }: Source, isUnchanged: boolean): ModuleInstance {
  const links = new Map(imports.map((imported) => [imported, imported]));
  return { url, hash: isUnchanged ? hash : UNKNOWN, links, routes };
}

/** JSON leaves no script to compare, but an import gives the value that the running code got. */
async function holdsItsJson(file: string): Promise<boolean> {
  const onDisk = JSON.parse(readFileSync(new URL(file), "utf8").trim());
  const running = await importAtRunTime(file, { with: { type: "json" } }).catch(() => undefined);
  return isDeepStrictEqual(running?.default, onDisk) && JSON.stringify(running?.default) === JSON.stringify(onDisk);
}
