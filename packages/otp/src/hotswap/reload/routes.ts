/** The ways from a file to its imports, which may change though the file doesn't. */

import { existsSync, realpathSync } from "node:fs";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { sourceAt } from "./files.ts";

/** From the path that a relative import spells to the URL that it resolved to. */
export type Routes = ReadonlyMap<string, string>;

export function pathSpeltBy(specifier: string, importer: string): string | undefined {
  return /^(\.{0,2}\/|file:)/.test(specifier) ? fileURLToPath(new URL(specifier, importer)) : undefined;
}

/** A path that now leads to another file than it resolved to, as a symbolic link does that was changed or replaced. */
export function divertedAmong(routes: Routes): string | undefined {
  for (const [spelt, url] of routes) {
    const [path, target] = [sourceAt(spelt), fileURLToPath(url)];
    if (extname(path) !== extname(target) || !existsSync(path)) continue;
    if (!existsSync(target) || realpathSync(path) !== realpathSync(target)) return path;
  }
}
