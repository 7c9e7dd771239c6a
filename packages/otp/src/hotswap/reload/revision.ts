import { preview } from "@beamish/actors/internal";
import type { Version } from "../../server/lineage.ts";
import { versionOf } from "../change.ts";
import type { Pair } from "../upgrade.ts";
import { hashOf } from "./files.ts";
import { newInstanceOf, redirect } from "./loader.ts";
import { type Finding, type Instance, staleAmong, survey } from "./survey.ts";

/** Node's modules belong to the thread, so this does too. */
const instances = new Map<string, Instance>();

/** A file and its imports as they are on disk now: evaluated, but of no effect until they are adopted. */
export class Revision {
  /** Every file of the user's that was reached. */
  readonly found = new Map<string, Finding | null>();
  readonly pairs: Pair[] = [];
  private readonly fresh = new Map<string, string>();

  async load(entry: string): Promise<void> {
    const { found, fresh } = this;
    await survey(entry, instances, found);
    const root = found.get(entry);
    if (root == null) throw new Error('it is CommonJS, not an ES module; set "type": "module" in its package.json');
    if (root.running === undefined) throw new Error("this thread hasn't imported it, so none of its code is running");
    for (const [file, finding] of found) if (finding?.running !== undefined) instances.set(file, finding.running);

    const stale = staleAmong(found);
    const before = new Map<string, Map<string, Version>>();
    for (const file of new Set([entry, ...stale])) {
      const running = found.get(file)?.running;
      if (running !== undefined) before.set(file, await swappablesOf(running.url));
    }
    if (stale.size === 0) return this.assertSwappable(before);

    for (const file of stale) fresh.set(file, newInstanceOf(file));
    redirect(currentRedirects(), Object.fromEntries(fresh));
    await import(fresh.get(entry) as string);
    for (const file of stale) {
      if (hashOf(new URL(file)) !== found.get(file)?.hash)
        throw new Error(`${file} was saved again while it was being loaded`);
    }
    this.assertSwappable(before);
    for (const [file, old] of before) this.pair(old, await swappablesOf(fresh.get(file) as string));
  }

  private assertSwappable(before: Map<string, Map<string, Version>>): void {
    if ([...before.values()].some((swappables) => swappables.size > 0)) return;
    throw new Error("it exports nothing made by defineServer, defineMachine or defineModule");
  }

  private pair(before: Map<string, Version>, after: Map<string, Version>): void {
    for (const [key, old] of before) {
      const next = after.get(key) ?? [...after.values()].find(({ name }) => name === old.name);
      if (next === undefined)
        throw new Error(`it no longer exports ${preview(key)}, whose instances would keep the old code`);
      if (next !== old && !this.pairs.some(([paired]) => paired === old)) this.pairs.push([old, next]);
    }
  }

  /** From now on, an import of any of these files gets the new instance. */
  adopt(): void {
    const urlOf = (file: string): string => this.fresh.get(file) ?? instances.get(file)?.url ?? file;
    for (const [file, url] of this.fresh) {
      const { hash, imports } = this.found.get(file) as Finding;
      instances.set(file, { url, hash, links: new Map(imports.map((imported) => [imported, urlOf(imported)])) });
    }
  }

  /** Whether or not it was adopted. */
  close(): void {
    if (this.fresh.size > 0) redirect(currentRedirects(), {});
  }
}

function currentRedirects(): Record<string, string> {
  return Object.fromEntries(
    [...instances].filter(([file, { url }]) => url !== file).map(([file, { url }]) => [file, url]),
  );
}

async function swappablesOf(url: string): Promise<Map<string, Version>> {
  if (/\.json(\?|$)/.test(url)) return new Map();
  const versions = Object.entries(await import(url)).map(([key, value]) => [key, versionOf(value)] as const);
  return new Map(versions.filter((entry): entry is [string, Version] => entry[1] !== undefined));
}
