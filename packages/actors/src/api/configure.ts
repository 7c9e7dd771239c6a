import type { Logger } from "pino";
import { checkCount, checkOptions, invalid } from "../base/check.ts";
import { setLogger } from "../report/log.ts";
import { settings } from "./settings.ts";

/** Settings for the whole thread. One that is left out stays as it is. */
export interface Configuration {
  /** Where crashes and warnings go. The default writes JSON lines to stderr. */
  readonly logger?: Logger | undefined;
  /** Spawning more than this many living processes fails with `system_limit`. 4,000,000 by default. */
  readonly maxProcesses?: number | undefined;
}

/** Changes settings, at any time. If one is invalid, none changes. */
export function configure(options: Configuration): void {
  checkOptions("configure", options, ["logger", "maxProcesses"]);
  const { logger, maxProcesses = settings.maxProcesses } = options;
  if (logger !== undefined && !isLogger(logger)) throw invalid("configure: logger", "a pino logger", logger);
  checkCount("configure: maxProcesses", maxProcesses, 1);

  if (logger !== undefined) setLogger(logger);
  settings.maxProcesses = maxProcesses;
}

function isLogger(logger: Logger | null): boolean {
  return (["child", "info", "warn", "error"] as const).every((method) => typeof logger?.[method] === "function");
}
