import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { change, numberOf, stateFor } from "./states.js";

/** With `bytes`, its state has that much besides the count. `build` is the module "beamish/entities". */
export const defineCounter = (build, name, bytes = 0, more = {}) =>
  build.defineEntity({
    name,
    init: (key) => stateFor(numberOf(key), bytes),
    calls: { add: (ctx) => change(ctx.state), get: (ctx) => ctx.state.count },
    casts: { add: (ctx) => change(ctx.state) },
    ...more,
  });

export async function inNewFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
