import { BeamishError } from "../base/errors.ts";

const CLAIM = Symbol.for("beamish.runtime");

// Without its query, since a test runner may load one copy afresh for each test.
const location = String(import.meta.url).replace(/[?#].*/, "");

/** Two installed copies would each have their own names and scheduler, so the second to be used refuses. */
export function assertSoleCopy(): void {
  const claimant = Reflect.get(globalThis, CLAIM);
  if (claimant === undefined || claimant === location) return;
  throw new BeamishError(
    "duplicate_runtime",
    `Two copies of Beamish are loaded, and a thread can have only one runtime: ${claimant} is in use, so ${location} ` +
      "can't be. Run `npm ls beamish` to find them, and keep one version (libraries should list it as a peer).",
  );
}

export function claimThread(): void {
  assertSoleCopy();
  Reflect.defineProperty(globalThis, CLAIM, { value: location, configurable: true });
}
