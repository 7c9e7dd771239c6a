/**
 * Each loaded copy of Beamish has its own names and scheduler, so two in one thread can't see each other's processes.
 *
 * - A copy from another place is a second installation, and refuses to work.
 * - A copy from the same place may be a bundler's duplicate, or a test runner's fresh load, which must work. They look
 *   alike, so it works, and warns if it is loaded or used while another copy has living processes.
 */

import { BeamishError } from "../base/errors.ts";
import { observe } from "../observe/observers.ts";
import { currentRuntime } from "./current.ts";

/** What the copies from one place know of each other. */
interface Copy {
  hasProcesses(): boolean;
  /** Another copy has begun to spawn. */
  overtaken(): void;
}

const CLAIM = Symbol.for("beamish.runtime");

// Without its query, since a test runner may load one copy afresh for each test.
const location = String(import.meta.url).replace(/[?#].*/, "");

const realRuntime = currentRuntime();
let hasWarned = false;
/** Whether this is the only copy that has spawned, and so has nothing to check. */
let isAlone = false;
let stopWatchingSpawns: (() => void) | undefined;

const thisCopy: Copy = {
  hasProcesses: () => realRuntime.processes.size > 0,
  overtaken() {
    isAlone = false;
    // Only a copy's first spawn is checked otherwise, which keeps the check off the path of a program with one copy.
    if (!hasWarned) stopWatchingSpawns ??= observe({ spawned: warnOfOtherCopies });
  },
};

/** The copies that have spawned. They are held weakly, so that those that a test runner discards can be collected. */
const COPIES = Symbol.for("beamish.copies");

function otherCopies(): Copy[] {
  const entries: WeakRef<Copy>[] = Reflect.get(globalThis, COPIES) ?? [];
  return entries.flatMap((entry) => entry.deref() ?? []).filter((copy) => copy !== thisCopy);
}

function warnOfOtherCopies(): void {
  // A simulation is a world of its own, and expects to see no other.
  if (hasWarned || currentRuntime() !== realRuntime || !otherCopies().some((copy) => copy.hasProcesses())) return;
  hasWarned = true;
  stopWatchingSpawns?.();
  process.emitWarning(
    new BeamishError(
      "duplicate_runtime",
      `Beamish is loaded twice in this thread, from ${location}, and this copy can't see the processes and names of ` +
        'the other. Keep it out of your bundles: in Next.js, with `serverExternalPackages: ["beamish"]`. ' +
        "In tests that reset modules, `await shutdown()` first.",
    ),
  );
}

export function assertSoleCopy(): void {
  if (isAlone) return;
  const claimant = Reflect.get(globalThis, CLAIM);
  if (claimant === undefined) return;
  if (claimant !== location) {
    throw new BeamishError(
      "duplicate_runtime",
      `Two copies of Beamish are loaded, and a thread can have only one runtime: ${claimant} is in use, so ${location} ` +
        "can't be. Run `npm ls beamish` to find them, and keep one version (libraries should list it as a peer).",
    );
  }
  warnOfOtherCopies();
}

export function claimThread(): void {
  assertSoleCopy();
  const others = otherCopies();
  for (const copy of others) copy.overtaken();
  isAlone = others.length === 0;
  const entries = [...others, thisCopy].map((copy) => new WeakRef(copy));
  Reflect.defineProperty(globalThis, CLAIM, { value: location, configurable: true });
  Reflect.defineProperty(globalThis, COPIES, { value: entries, configurable: true });
}

// At once, since this copy's first use may be to refuse a definition of the other's, which would explain nothing.
if (Reflect.get(globalThis, CLAIM) === location) warnOfOtherCopies();
