import type { Logger } from "pino";
import { checkBoolean, checkCount, checkDuration, checkOptions, invalid } from "../base/check.ts";
import { hasMethods } from "../base/kinds.ts";
import { attribute } from "../observe/attribution.ts";
import { watchLongMailboxes } from "../observe/long-mailboxes.ts";
import { watchSlowSteps } from "../observe/slow-steps.ts";
import { type Settings, thread } from "../thread/thread.ts";
import type { ContextStore } from "../types/context.ts";

/** Settings for the whole thread. One that is left out stays as it is. */
export interface Configuration {
  /** Where crashes and warnings go. The default writes to stderr: JSON lines, or plain text at a terminal. */
  readonly logger?: Logger | undefined;
  /** Spawning more than this many living processes fails with `system_limit`. 4,000,000 by default. */
  readonly maxProcesses?: number | undefined;
  /** Reports a process that holds the thread for more than this many milliseconds. `Infinity`, the default, is off. */
  readonly slowStep?: number | undefined;
  /** Reports a mailbox that grows past this many messages. `Infinity`, the default, is off. */
  readonly longMailbox?: number | undefined;
  /** The `AsyncLocalStorage`s whose stores travel with each call and cast into its handler. None by default. */
  readonly context?: readonly ContextStore[] | undefined;
  /**
   * Pays for better errors: each call records where it was made, and async code is followed across `await`, so that
   * a timeout names a cycle and a crash report names the caller. Off by default, and on in simulations.
   */
  readonly debug?: boolean | undefined;
}

/**
 * Changes the settings of this thread, at any time. Throws `invalid_argument` for a bad one, and then none changes.
 *
 * @example
 * configure({ slowStep: 50, longMailbox: 10_000, debug: process.env.NODE_ENV !== "production" });
 */
export function configure(options: Configuration): void {
  checkOptions("configure", options, ["logger", "maxProcesses", "slowStep", "longMailbox", "context", "debug"]);
  const { settings } = thread;
  const { logger = settings.logger, maxProcesses = settings.maxProcesses } = options;
  const {
    slowStep = settings.slowStep,
    longMailbox = settings.longMailbox,
    context = settings.context ?? [],
  } = options;
  if (logger !== undefined && !hasMethods(logger, ["child", "info", "warn", "error"])) {
    throw invalid("configure: logger", "a pino logger", logger);
  }
  checkCount("configure: maxProcesses", maxProcesses, 1);
  checkDuration("configure: slowStep", slowStep);
  checkCount("configure: longMailbox", longMailbox, 0);
  if (!Array.isArray(context) || !context.every((store): boolean => hasMethods(store, ["getStore", "run"]))) {
    throw invalid("configure: context", "an array of AsyncLocalStorage instances", context);
  }
  checkCodecs(context);
  const debug = checkBoolean("configure: debug", options.debug ?? settings.debug);
  apply({ logger, debug, maxProcesses, slowStep, longMailbox, context: context.length === 0 ? null : [...context] });
}

function checkCodecs(stores: readonly ContextStore[]): void {
  const names = new Set<string>();
  for (const { codec } of new Set(stores)) {
    if (codec === undefined) continue;
    const name: unknown = codec?.name;
    if (!hasMethods(codec, ["encode", "decode"]) || typeof name !== "string" || !/^.{1,100}$/.test(name)) {
      throw invalid(
        "configure: a context's codec",
        "{ name, encode, decode }, with a name of 1 to 100 characters",
        codec,
      );
    }
    if (names.has(name)) throw invalid("configure: a context's codec", "named unlike the others", name);
    names.add(name);
  }
}

/** Returns the way to put every setting back as it is now. */
export function saveConfiguration(): () => void {
  const saved = { ...thread.settings };
  return () => apply(saved);
}

function apply(next: Settings): void {
  const { slowStep, longMailbox } = next;
  setWatch("slowStep", next, slowStep !== Infinity && (() => watchSlowSteps(slowStep)));
  setWatch("longMailbox", next, longMailbox !== Infinity && (() => watchLongMailboxes(longMailbox)));
  setWatch("debug", next, next.debug && (() => attribute({})));
  Object.assign(thread.settings, next);
}

/** `start` is false for a watch that is to be off. */
function setWatch(setting: keyof Settings, next: Settings, start: false | (() => () => void)): void {
  const { settings, stopWatch } = thread;
  if (next[setting] === settings[setting]) return;
  stopWatch.get(setting)?.();
  if (start === false) stopWatch.delete(setting);
  else stopWatch.set(setting, start());
}
