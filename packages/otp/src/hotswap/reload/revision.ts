import { definitionRecorders, type Version } from "../../server/lineage.ts";
import { versionOf } from "../change.ts";
import type { Pair } from "../upgrade.ts";
import { hashOf } from "./files.ts";
import { importAtRunTime, namespaceOf, newInstanceOf, redirect } from "./loader.ts";
import { type Exports, pairsAmong } from "./pairing.ts";
import { type Finding, type ModuleInstance, Survey, UNKNOWN } from "./survey.ts";

/** Node's modules belong to the thread, so this does too. */
const instances = new Map<string, ModuleInstance>();

/** A file and its imports as they are on disk now: evaluated, but of no effect until they are adopted. */
export class Revision {
  readonly survey = new Survey(instances);
  /** The servers and machines that the new code defined, exported or not. */
  readonly defined = new Set<Version>();
  private readonly fresh = new Map<string, string>();

  /** Gives the upgrades that would put it into effect. */
  async load(entry: string): Promise<Pair[]> {
    const { survey, fresh } = this;
    const { found } = survey;
    await survey.from(entry);
    const root = found.get(entry);
    if (root == null) throw new Error('it is CommonJS, not an ES module; set "type": "module" in its package.json');
    if (root.running === undefined) throw new Error("this thread hasn't imported it, so none of its code is running");
    // One that differs from its file is compared again next time, when the edit may have been undone.
    for (const [file, finding] of found) {
      if (finding?.running !== undefined && finding.running.hash !== UNKNOWN) instances.set(file, finding.running);
    }

    const stale = survey.stale();
    const before = new Map<string, Exports>();
    for (const file of new Set([entry, ...stale, ...survey.departed()])) {
      const running = found.get(file)?.running ?? instances.get(file);
      // Node remembers a module that threw, which defined nothing that runs.
      if (running !== undefined) before.set(file, await exportsOf(running.url).catch(() => new Map()));
    }
    const after = new Map<string, Exports>();
    if (stale.size > 0) await this.evaluate(entry, stale);
    for (const [file, url] of fresh) after.set(file, await exportsOf(url));
    if ([...before.values()].some((exports) => exports.size > 0)) return pairsAmong(before, after);
    throw new Error("it exports nothing made by defineServer, defineMachine or defineModule");
  }

  private async evaluate(entry: string, stale: ReadonlySet<string>): Promise<void> {
    const { survey, fresh } = this;
    for (const file of stale) fresh.set(file, newInstanceOf(file));
    redirect(currentRedirects(), Object.fromEntries(fresh));
    definitionRecorders.add(this.defined);
    await importAtRunTime(fresh.get(entry) as string);
    definitionRecorders.delete(this.defined);
    for (const file of stale) {
      if (hashOf(new URL(file)) !== survey.found.get(file)?.hash)
        throw new Error(`${file} was saved again while it was being loaded`);
    }
  }

  /** From now on, an import of any of these files gets the new instance. */
  adopt(): void {
    const urlOf = (file: string): string => this.fresh.get(file) ?? instances.get(file)?.url ?? file;
    for (const [file, url] of this.fresh) {
      const { hash, imports, routes } = this.survey.found.get(file) as Finding;
      instances.set(file, {
        url,
        hash,
        routes,
        links: new Map(imports.map((imported) => [imported, urlOf(imported)])),
      });
    }
  }

  /** Whether or not it was adopted. */
  close(): void {
    definitionRecorders.delete(this.defined);
    if (this.fresh.size > 0) redirect(currentRedirects(), {});
  }
}

function currentRedirects(): Record<string, string> {
  return Object.fromEntries(
    [...instances].filter(([file, { url }]) => url !== file).map(([file, { url }]) => [file, url]),
  );
}

async function exportsOf(url: string): Promise<Exports> {
  if (/\.json(\?|$)/.test(url)) return new Map();
  const versions = Object.entries(await namespaceOf(url)).map(([key, value]) => [key, versionOf(value)] as const);
  return new Map(versions.filter((entry): entry is [string, Version] => entry[1] !== undefined));
}
