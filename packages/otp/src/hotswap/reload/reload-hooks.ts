/**
 * Node's module hooks for reloading. Node keeps one instance of a module for each URL, so a new instance gets its file's
 * URL with a mark on it, and these hooks point imports at the right instance.
 *
 * Before Node 22.15 they run on a thread of their own. So this file imports nothing, and takes its orders as
 * specifiers, which `import.meta.resolve` carries here and back synchronously.
 */

export const ORDER = "beamish-reload:";
/** Before a URL, it names that very instance, even if its file is gone. */
export const EXACT = "beamish-instance:";
/** Marks an instance that is meant to run. */
export const VERSION = "beamish-version";
/** Marks one that is only compiled, to learn what it imports. */
export const PROBE = "beamish-probe";
/** Imported first, it keeps the modules that follow from being evaluated. */
export const ABORT = "data:text/javascript,throw null";

/** From a file's URL to that of an instance. */
export type Redirects = Record<string, string>;

export type Order =
  { readonly type: "imports" } | { readonly type: "redirect"; readonly current: Redirects; readonly trial: Redirects };

/** An import of a probe: one of the user's files, or one that can't be found. */
export type Import = { readonly specifier: string } & ({ readonly url: string } | { readonly error: string });

interface Context {
  readonly parentURL?: string | undefined;
}

interface Resolution {
  readonly url: string;
}

/** For everyone. */
let current: Redirects = {};
/** For new instances only, until their upgrade has succeeded. */
let trial: Redirects = {};
let probedImports: Import[] = [];

const MARK = new RegExp(`[?&](${VERSION}|${PROBE})=\\d+`);
const BEAMISH = /^(beamish$|beamish\/|@beamish\/)/;
/** What every import of a probe leads to. */
const STUB = { url: ABORT, format: "module", importAttributes: {}, shortCircuit: true };

export function marked(url: string, mark: string, serial: number): string {
  const result = new URL(url);
  result.search += `${result.search === "" ? "" : "&"}${mark}=${serial}`;
  return result.href;
}

type Next = (specifier: string, context: Context) => Resolution | Promise<Resolution>;

/** Serves as either kind of hook: it gives a promise just when `next` does. */
export function resolve(specifier: string, context: Context, next: Next): object {
  if (specifier.startsWith(ORDER)) return obeySpecifier(specifier);
  if (specifier.startsWith(EXACT)) return { url: specifier.slice(EXACT.length), shortCircuit: true };
  if (MARK.test(specifier)) return next(specifier, context);
  const { parentURL } = context;
  const mark = parentURL?.match(MARK)?.[1];
  const found = (resolution: Resolution): object =>
    mark === PROBE ? note(specifier, resolution) : redirect(mark, resolution);
  // A probe goes on without a missing file, to learn of the others.
  const missing = (error: unknown): object => {
    if (mark !== PROBE) throw error;
    probedImports.push({ specifier, error: String((error as Error | undefined)?.message) });
    return STUB;
  };
  try {
    const resolution = next(
      specifier,
      mark === undefined ? context : { ...context, parentURL: parentURL?.replace(MARK, "") },
    );
    return resolution instanceof Promise ? resolution.then(found, missing) : found(resolution);
  } catch (error) {
    return missing(error);
  }
}

export function obey(order: Order): Import[] | null {
  if (order.type === "redirect") ({ current, trial } = order);
  const answer = order.type === "imports" ? probedImports : null;
  probedImports = [];
  return answer;
}

function obeySpecifier(specifier: string): object {
  const answer = obey(JSON.parse(decodeURIComponent(specifier.slice(ORDER.length))));
  return { url: ORDER + encodeURIComponent(JSON.stringify(answer)), shortCircuit: true };
}

function redirect(mark: string | undefined, resolution: Resolution): object {
  const { url } = resolution;
  return { ...resolution, url: (mark === VERSION ? trial[url] : undefined) ?? current[url] ?? url };
}

function note(specifier: string, { url }: Resolution): object {
  if (url.startsWith("file:") && !url.includes("/node_modules/") && !BEAMISH.test(specifier)) {
    probedImports.push({ specifier, url });
  }
  return STUB;
}
