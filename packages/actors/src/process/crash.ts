/** What the log and the listeners hear of an abnormal exit. */

import { hasCode } from "../base/errors.ts";
import { isError } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";
import { emit } from "../report/events.ts";
import { runGuarded } from "../report/guard.ts";
import { isLogged, log, reasonFields } from "../report/log.ts";
import type { LocalProcess } from "./local-process.ts";

/** `site` holds the stack of an exit whose reason has none. */
export function reportCrash(process: LocalProcess, site: Error | undefined): void {
  const { reason } = process;
  runGuarded(() => {
    if (!isLogged("error")) return;
    const stack = isError(reason) ? undefined : site?.stack;
    const fields = { ...process.logFields(), ...reasonFields(reason), stack, ...process.behaviour?.crashReport() };
    log("error", fields, `Process ${process.describe()} exited with ${preview(reason)}`);
  });
  emit("crash", { pid: process, reason });
}

/** Too late to be the reason, but not to be lost. The error that unwinds the body is expected, and is left out. */
export function reportThrowWhileExiting(process: LocalProcess, error: unknown): void {
  const { reason } = process;
  if (Object.is(error, reason) || (hasCode(error, "exited") && Object.is(error.cause, reason))) return;
  const fields = { ...process.logFields(), ...reasonFields(error) };
  log("error", fields, `A finally block threw while process ${process.describe()} was exiting`);
}
