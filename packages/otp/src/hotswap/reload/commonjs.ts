/** CommonJS can't be reloaded, so a reload must be sure that none of it has changed. */

import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { hashOf, isUntouched } from "./files.ts";
import { comparable, type Scripts } from "./scripts.ts";

/** The hashes of files that were found to be what is running. */
const verified = new Map<string, string>();

function required(): NodeJS.Dict<NodeJS.Module> {
  return createRequire(import.meta.url).cache;
}

export function isRequired(path: string): boolean {
  return required()[path] !== undefined;
}

/** Checks all of the user's, since under some loaders Node keeps no record of which file required which. */
export async function assertCommonJsUnchanged(scripts: Scripts, isImported: (url: string) => boolean): Promise<void> {
  for (const path of Object.keys(required())) {
    if (path.includes(`${sep}node_modules${sep}`) || !existsSync(path) || isUntouched(path)) continue;
    if (isImported(pathToFileURL(path).href)) continue;
    const hash = hashOf(path);
    if (verified.get(path) !== hash && !(await isRunning(path, scripts))) {
      throw new Error(`${path} has changed, and is CommonJS, which can't be reloaded`);
    }
    verified.set(path, hash);
  }
}

/** V8 drops the source of a file that left no function behind. Such a one has been written to, so it counts as changed. */
async function isRunning(path: string, scripts: Scripts): Promise<boolean> {
  const text = comparable(readFileSync(path, "utf8"));
  if (path.endsWith(".json")) return isDeepStrictEqual(required()[path]?.exports, JSON.parse(text));
  const script = await scripts.get(pathToFileURL(path).href);
  return script !== undefined && (script.isModule || script.source === text);
}
