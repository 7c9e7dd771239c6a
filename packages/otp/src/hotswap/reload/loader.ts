/** This thread's side of the module hooks. They are installed on first use. */

import { existsSync } from "node:fs";
import module from "node:module";
import { dirname, extname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BeamishError } from "@beamish/actors";
import {
  ABORT,
  EXACT,
  type Import,
  marked,
  ORDER,
  type Order,
  obey,
  PROBE,
  type Redirects,
  resolve,
  VERSION,
} from "./reload-hooks.ts";

let installed = false;
let serial = 0;

function order(given: Order): unknown {
  if (!installed) install();
  // Hooks on this thread are told directly, since Deno's `import.meta.resolve` doesn't go through them.
  if (registerHooks !== undefined) return obey(given);
  const answer = import.meta.resolve(ORDER + encodeURIComponent(JSON.stringify(given)));
  return JSON.parse(decodeURIComponent(answer.slice(ORDER.length)));
}

const { registerHooks } = module as { registerHooks?: (hooks: object) => void };

/** Where there is no `registerHooks`, Node loads the hooks from this file. */
function hooksFile(): string {
  const here = fileURLToPath(import.meta.url);
  return join(dirname(here), `reload-hooks${extname(here)}`);
}

function obstacle(): string | undefined {
  if (process.versions.bun !== undefined) return "Bun has no module hooks";
  if (typeof import.meta.resolve !== "function") return "a bundler or a test runner has replaced Node's module loader";
  if (registerHooks !== undefined || existsSync(/* turbopackIgnore: true */ hooksFile())) return undefined;
  return "Beamish is bundled, and so lacks the file of its module hooks";
}

export function assertCanReload(where: string): void {
  const why = obstacle();
  if (why === undefined) return;
  const advice = "Load the new code in another way, and pass it to `upgrade`.";
  throw new BeamishError("unsupported", `${where}: files can't be reloaded here, as ${why}. ${advice}`);
}

function install(): void {
  if (registerHooks !== undefined) registerHooks({ resolve });
  else module.register(pathToFileURL(hooksFile()));
  installed = true;
}

export function redirect(current: Redirects, trial: Redirects): void {
  order({ type: "redirect", current, trial });
}

export function newInstanceOf(file: string): string {
  return marked(file, VERSION, ++serial);
}

/** The comments keep bundlers from looking for the module while they build. */
export function importAtRunTime(specifier: string, options?: ImportCallOptions): Promise<Record<string, unknown>> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier, options);
}

export function namespaceOf(instance: string): Promise<object> {
  if (!installed) install();
  return importAtRunTime(EXACT + instance);
}

export interface Probe {
  /** The URL under which it was compiled. */
  readonly url: string;
  readonly imports: readonly Import[];
}

/** Compiles a file as it is now, through whatever loaders there are, and runs none of it. */
export async function probe(file: string): Promise<Probe> {
  const url = marked(file, PROBE, ++serial);
  order({ type: "imports" });
  const source = `import ${JSON.stringify(ABORT)}; import ${JSON.stringify(url)};`;
  await importAtRunTime(`data:text/javascript,${encodeURIComponent(source)}`).catch(() => {});
  return { url, imports: order({ type: "imports" }) as Import[] };
}
