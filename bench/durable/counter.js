import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineEntity } from "beamish/entities";

export const defineCounter = (name) =>
  defineEntity({
    name,
    init: () => ({ count: 0 }),
    calls: { add: (ctx) => ++ctx.state.count },
  });

export const Counter = defineCounter("Counter");

export async function inNewFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
