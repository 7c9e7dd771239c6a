/** The steps of an exit, and what the log and the listeners hear of one. */

import { hasCode } from "../base/errors.ts";
import { isError } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";
import { type Routine, unwind } from "../base/routine.ts";
import type { SmallSet } from "../base/small-set.ts";
import { emit } from "../report/events.ts";
import { runGuarded } from "../report/guard.ts";
import { isLogged, log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import { leftUnread } from "./dead-letter.ts";
import type { Extras } from "./extras.ts";
import type { LocalProcess } from "./local-process.ts";
import { type ExitHook, exitedError, type Peer, runExitHook } from "./peer.ts";

export function runFinallyBlocks(process: LocalProcess, routine: Routine): void {
  try {
    unwind(routine);
  } catch (error) {
    reportThrowWhileExiting(process, error);
  }
}

/** Tells all that was tied to a process, which has let go of them already. */
export function announceExit(
  process: LocalProcess & { readonly extras: Extras | null },
  links: SmallSet<Peer>,
  hooks: SmallSet<ExitHook>,
  postponed: readonly unknown[],
): void {
  const { reason, mailbox, extras } = process;
  if (links !== null) for (const peer of links) runGuarded(() => peer.linkBroke(process, reason));
  if (hooks !== null) for (const hook of hooks) runExitHook(hook, process, reason);
  for (const message of postponed) leftUnread(process, message, reason);
  while (mailbox.size > 0) leftUnread(process, mailbox.take(), reason);
  extras?.abort?.abort(exitedError(`Process ${process.describe()}`, reason));
  if (thread.listening.exit) emit("exit", { pid: process, reason });
  if (extras !== null) extras.parent = extras.lender = extras.onReturn = null;
}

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
