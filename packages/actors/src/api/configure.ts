import type { Logger } from "pino";
import { checkCount, checkDuration, checkOptions, invalid } from "../base/check.ts";
import { type ContextStore, carried } from "../mailbox/context.ts";
import { watchLongMailboxes } from "../observe/long-mailboxes.ts";
import { watchSlowSteps } from "../observe/slow-steps.ts";
import { setLogger } from "../report/log.ts";
import { settings } from "./settings.ts";

/** Settings for the whole thread. One that is left out stays as it is. */
export interface Configuration {
  /** Where crashes and warnings go. The default writes JSON lines to stderr. */
  readonly logger?: Logger | undefined;
  /** Spawning more than this many living processes fails with `system_limit`. 4,000,000 by default. */
  readonly maxProcesses?: number | undefined;
  /** Reports a process that holds the thread for more than this many milliseconds. `Infinity`, the default, is off. */
  readonly slowStep?: number | undefined;
  /** Reports a mailbox that grows past this many messages. `Infinity`, the default, is off. */
  readonly longMailbox?: number | undefined;
  /** The `AsyncLocalStorage`s whose stores travel with each call and cast into its handler. None by default. */
  readonly context?: readonly ContextStore[] | undefined;
}

/** Changes settings, at any time. If one is invalid, none changes. */
export function configure(options: Configuration): void {
  checkOptions("configure", options, ["logger", "maxProcesses", "slowStep", "longMailbox", "context"]);
  const { logger, maxProcesses = settings.maxProcesses, slowStep, longMailbox, context } = options;
  if (logger !== undefined && !hasMethods(logger, ["child", "info", "warn", "error"])) {
    throw invalid("configure: logger", "a pino logger", logger);
  }
  checkCount("configure: maxProcesses", maxProcesses, 1);
  if (slowStep !== undefined) checkDuration("configure: slowStep", slowStep);
  if (longMailbox !== undefined) checkCount("configure: longMailbox", longMailbox, 0);
  if (
    context !== undefined &&
    !(Array.isArray(context) && context.every((store) => hasMethods(store, ["getStore", "run"])))
  ) {
    throw invalid("configure: context", "an array of AsyncLocalStorage instances", context);
  }

  if (logger !== undefined) setLogger(logger);
  settings.maxProcesses = maxProcesses;
  if (slowStep !== undefined) setWatch(watchSlowSteps, slowStep);
  if (longMailbox !== undefined) setWatch(watchLongMailboxes, longMailbox);
  if (context !== undefined) carried.stores = context.length === 0 ? null : [...context];
  Object.assign(given, Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)));
}

const given: Configuration = {
  maxProcesses: settings.maxProcesses,
  slowStep: Infinity,
  longMailbox: Infinity,
  context: [],
};

/** Returns the way to put every setting back as it is now. */
export function saveConfiguration(): () => void {
  const { logger, ...rest } = given;
  return () => {
    configure(rest);
    setLogger(logger);
    Object.assign(given, { logger });
  };
}

type Watch = (threshold: number) => () => void;

const stops = new Map<Watch, (() => void) | null>();

function setWatch(watch: Watch, threshold: number): void {
  stops.get(watch)?.();
  stops.set(watch, threshold === Infinity ? null : watch(threshold));
}

function hasMethods(object: unknown, methods: string[]): boolean {
  return methods.every((method) => typeof (object as Record<string, unknown> | null)?.[method] === "function");
}
