/** This thread's side of the module hooks. They are installed on first use. */

import module from "node:module";
import { extname } from "node:path";
import {
  ABORT,
  EXACT,
  type Import,
  marked,
  ORDER,
  type Order,
  PROBE,
  type Redirects,
  resolve,
  VERSION,
} from "./reload-hooks.ts";

let installed = false;
let serial = 0;

function order(given: Order): unknown {
  if (!installed) install();
  const answer = import.meta.resolve(ORDER + encodeURIComponent(JSON.stringify(given)));
  return JSON.parse(decodeURIComponent(answer.slice(ORDER.length)));
}

function install(): void {
  const { registerHooks } = module as { registerHooks?: (hooks: object) => void };
  if (registerHooks !== undefined) registerHooks({ resolve });
  else module.register(`./reload-hooks${extname(new URL(import.meta.url).pathname)}`, import.meta.url);
  installed = true;
}

export function redirect(current: Redirects, trial: Redirects): void {
  order({ type: "redirect", current, trial });
}

export function newInstanceOf(file: string): string {
  return marked(file, VERSION, ++serial);
}

export function namespaceOf(instance: string): Promise<object> {
  if (!installed) install();
  return import(EXACT + instance);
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
  await import(`data:text/javascript,${encodeURIComponent(source)}`).catch(() => {});
  return { url, imports: order({ type: "imports" }) as Import[] };
}
