/** The one way in which the layers above make a process. */

import { alreadyStarted } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import type { AnyBody } from "../base/routine.ts";
import { currentRuntime } from "../process/current.ts";
import type { Behaviour, LocalProcess } from "../process/local-process.ts";
import { checkName, checkPid, lookup } from "../process/names.ts";
import type { SpawnOptions } from "../types/process.ts";
import { create, createPastLimit } from "./self.ts";
import { launchWith } from "./spawn.ts";

interface Common {
  /** Shown unless the options have a label. */
  readonly label: string;
  /** Whether `maxProcesses` lets it through: it replaces a process, or Beamish needs it to answer a request. */
  readonly pastLimit?: boolean;
  /** Whether it takes no place under that limit, being a short-lived helper. */
  readonly uncounted?: boolean;
}

interface BodyPlan extends Common {
  readonly body: AnyBody;
  /** Takes what the body returns, just before the process exits with `"normal"`. */
  readonly onReturn?: (process: LocalProcess, value: unknown) => void;
}

interface BehaviourPlan extends Common {
  readonly behaviour: (process: LocalProcess) => Behaviour;
}

/**
 * Starts a process, whose parent is `options.link`. It throws for a bad option, a taken name or the process limit, and
 * then leaves no trace.
 */
export function startChild(where: string, plan: BodyPlan | BehaviourPlan, options: SpawnOptions = {}): LocalProcess {
  assertNameFree(where, options.name);
  const body = "body" in plan ? plan.body : neverCalled;
  const runtime = currentRuntime();
  const process = plan.pastLimit ? createPastLimit(runtime, body, []) : create(where, runtime, body, []);
  const extras = process.ensureExtras();
  extras.label = plan.label;
  extras.parent = options.link === undefined ? null : checkPid(`${where}: link`, options.link);
  if ("body" in plan) extras.onReturn = plan.onReturn ?? null;
  else process.adopt(plan.behaviour(process));
  launchWith(where, process, options);
  if (plan.uncounted) {
    runtime.uncounted++;
    process.watch({ onExit: () => void runtime.uncounted-- });
  }
  return process;
}

function assertNameFree(where: string, name: unknown): void {
  const holder = name === undefined ? undefined : lookup(checkName(`${where}: name`, name));
  if (holder === undefined) return;
  throw alreadyStarted(`${where}: ${holder.describe()} already has the name ${preview(name)}`, holder);
}

/** A behaviour takes the place of the body. */
function neverCalled(): void {}
