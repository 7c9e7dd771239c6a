/** Finds which of a file's modules differ from what is running, and so which must be evaluated again. */

import { fileURLToPath } from "node:url";
import { assertCommonJsUnchanged, isRequired } from "./commonjs.ts";
import { hashOf, isUntouched } from "./files.ts";
import { probe } from "./loader.ts";
import { Scripts } from "./scripts.ts";

/** The instance of a module that imports of it lead to. */
export interface Instance {
  readonly url: string;
  /** Of the file that it was made from. */
  readonly hash: string;
  /** For each of the user's files that it imports, the instance that it got. */
  readonly links: ReadonlyMap<string, string>;
}

/** A file as it is on disk. */
export interface Finding {
  readonly hash: string;
  readonly imports: readonly string[];
  /** What runs now. Its `hash` differs if the file has changed since. Absent if nothing has imported the file. */
  readonly running: Instance | undefined;
}

/** Fills `found` as it goes, so that a watcher knows the files even if one of them is broken. */
export async function survey(
  entry: string,
  known: ReadonlyMap<string, Instance>,
  found: Map<string, Finding | null>,
): Promise<void> {
  const scripts = new Scripts();
  try {
    found.set(entry, null);
    for (const file of found.keys()) {
      const finding = await examine(file, known.get(file), scripts);
      found.set(file, finding);
      for (const imported of finding?.imports ?? []) if (!found.has(imported)) found.set(imported, null);
    }
    if (found.get(entry) === null || ![...found.values()].includes(null)) return;
    await assertCommonJsUnchanged(scripts, (url) => Boolean(found.get(url)));
  } finally {
    scripts.close();
  }
}

/** Null for CommonJS, which keeps its one instance. */
async function examine(file: string, known: Instance | undefined, scripts: Scripts): Promise<Finding | null> {
  const hash = hashOf(new URL(file));
  if (known?.hash === hash) return { hash, imports: [...known.links.keys()], running: known };
  const path = fileURLToPath(file);
  if (path.endsWith(".json")) {
    return { hash, imports: [], running: known ?? (isUntouched(path) ? original(file, hash, []) : undefined) };
  }
  const loaded = known === undefined ? await scripts.get(file) : undefined;
  if (known === undefined && !loaded?.isModule && isRequired(path)) return null;
  const { url, imports } = await probe(file);
  if (known !== undefined) return { hash, imports, running: known };
  const compiled = await scripts.get(url);
  if (loaded === undefined)
    return compiled === undefined && /\.c[jt]s$/.test(path) ? null : { hash, imports, running: undefined };
  return { hash, imports, running: original(file, compiled?.source === loaded.source ? hash : "", imports) };
}

function original(file: string, hash: string, imports: readonly string[]): Instance {
  return { url: file, hash, links: new Map(imports.map((imported) => [imported, imported])) };
}

/** The files that have changed, and those that import one, or that hold an instance that has since been replaced. */
export function staleAmong(found: ReadonlyMap<string, Finding | null>): Set<string> {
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
