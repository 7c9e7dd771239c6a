import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Orders, Settings } from "../../workers/src/orders.ts";
import { type SettingsOf, Workers } from "../../workers/src/workers.ts";
import type { Watching } from "./command.ts";
import { text } from "./flags.ts";

export const postgresFlag = text(
  "URL",
  "A PostgreSQL database, in place of a temporary SQLite file",
  "a postgres:// URL",
);

/** Runs `nodes` workers on one store for as long as `use` takes. The first has the observer, if there is one. */
export async function withWorkers<O extends Orders, Result>(
  program: URL,
  { nodes, postgres, log, observe }: Watching & { nodes: number; postgres: string | undefined },
  settingsFor: (common: Settings, n: number) => SettingsOf<O>,
  use: (workers: Workers<O>) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  const settings = Array.from({ length: nodes }, (_, n) => {
    const observer = observe && n === 0 ? { token: randomUUID() } : undefined;
    return settingsFor({ postgres, file: join(folder, "demo.db"), log, observer }, n);
  });
  const workers = new Workers<O>(program, settings);
  try {
    await workers.start();
    if (observe) console.error(`Open ${workers.observerUrl}`);
    return await use(workers);
  } finally {
    await workers.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
