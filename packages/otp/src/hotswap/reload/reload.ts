import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BeamishError, type Op, type Steps, type UpgradeReport } from "@beamish/actors";
import { attemptWithSignal, outcomeOf, type Process } from "@beamish/actors/internal";
import { invalid, preview, printable } from "@beamish/actors/util";
import { type Pair, type Settings, settingsOf, swap, type UpgradeOptions } from "../upgrade.ts";
import { queueUpgrade } from "../upgrade-queue.ts";
import { sourceAt } from "./files.ts";
import { assertCanReload } from "./loader.ts";
import { assertNoneLeftBehind, oneForEachLineage } from "./pairing.ts";
import { Revision } from "./revision.ts";

/**
 * Loads a file again, with whichever of its imports have changed, and upgrades the servers, machines and modules that
 * they export, all together or not at all. Gives a report for each, and so none if no file has changed.
 *
 * Fails with `reload_failed` if the code doesn't load, `unsupported` where there are no module hooks, and
 * `upgrade_failed` or `cancelled` as `upgrade` does.
 *
 * @example
 * const reports = await reload(new URL("./counter.js", import.meta.url));
 * for (const { name, instances } of reports) console.log(`${name}: ${instances} switched`);
 */
export function reload(file: URL | string, options: UpgradeOptions = {}): Op<UpgradeReport[]> {
  return attemptWithSignal("reload", options, () => {
    const [path, settings] = [pathOf("reload", file), settingsOf("reload", options)];
    assertCanReload("reload");
    return reloadInto(new Revision(), path, settings);
  });
}

export function reloadInto(revision: Revision, path: string, settings: Settings): Op<UpgradeReport[]> {
  return queueUpgrade(function* (self) {
    try {
      const pairs = yield* load(self, revision, path, settings.timeout);
      const reports = pairs.length === 0 ? [] : yield* swap(self, pairs, settings);
      revision.adopt();
      return reports;
    } finally {
      revision.close();
    }
  });
}

/** A slow machine may take long to compile, so this is only there for a top-level `await` that never ends. */
const LEAST_LOAD_TIMEOUT = 30_000;

function* load(self: Process, revision: Revision, path: string, timeout: number): Steps<Pair[]> {
  const failure = (why: string, options?: ErrorOptions): BeamishError =>
    new BeamishError("reload_failed", `The reload of ${printable(path)} changed nothing: ${why}`, options);
  const limit = Math.max(timeout, LEAST_LOAD_TIMEOUT);
  const deadline = self.after(limit, () => self.endQuietly(failure(`it was still loading after ${limit} ms`)));
  try {
    const pairs = (yield* outcomeOf(self, revision.load(pathToFileURL(realpathSync(sourceAt(path))).href))) as Pair[];
    assertNoneLeftBehind(self.runtime, revision.defined, pairs);
    return oneForEachLineage(pairs);
  } catch (cause) {
    throw failure(preview(cause, 1000).replace(/^Error: /, ""), { cause });
  } finally {
    deadline.cancel();
  }
}

export function pathOf(where: string, file: unknown): string {
  if (typeof file === "string" && file !== "" && !/^[a-z]{2,}:/i.test(file)) return resolve(file);
  try {
    return fileURLToPath(file as string);
  } catch {
    throw invalid(`${where}: file`, "a file URL or a path", file instanceof URL ? file.href : file);
  }
}
