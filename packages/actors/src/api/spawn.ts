import { checkOptions, checkText } from "../base/check.ts";
import { Bound } from "../mailbox/bound.ts";
import { currentRuntime } from "../process/current.ts";
import { bind, checkName, checkPid } from "../process/names.ts";
import type { Process } from "../process/process.ts";
import type { Pid } from "../types/address.ts";
import type { SpawnOptions } from "../types/process.ts";
import type { Body } from "../types/self.ts";
import { create, launch, link } from "./self.ts";

export const SPAWN_OPTIONS = ["link", "name", "label", "mailbox"] as const;

/**
 * Starts a process: a function with a mailbox of its own, whose crash ends only it and those linked to it. It runs
 * `body(self, ...args)` later, never on the caller's stack.
 *
 * Throws `system_limit` at `maxProcesses`, and `invalid_argument` if `body` isn't a function.
 *
 * @example
 * const pid = spawn(async (self: Self<number>, total: number) => {
 *   for await (const n of self) console.log((total += n));
 * }, 40);
 * send(pid, 2);
 */
export function spawn<M, A extends unknown[]>(body: Body<M, A>, ...args: A): Pid<NoInfer<M>> {
  return launch(create("spawn", currentRuntime(), body, args));
}

/**
 * As {@link spawn}, with a link, a name, a label or a bounded mailbox in place before the body begins.
 *
 * Throws `name_taken`, `system_limit` or `invalid_argument`, and then nothing was spawned.
 *
 * @example
 * spawnWith({ name: "printer", mailbox: { limit: 1000 } }, async (self: Self<string>) => {
 *   for await (const line of self) console.log(line);
 * });
 * send("printer", "hello");
 */
export function spawnWith<M, A extends unknown[]>(
  options: SpawnOptions<NoInfer<M>>,
  body: Body<M, A>,
  ...args: A
): Pid<NoInfer<M>> {
  checkOptions("spawnWith", options, SPAWN_OPTIONS);
  return launchWith("spawnWith", create("spawnWith", currentRuntime(), body, args), options as SpawnOptions);
}

/** Throws for a bad option or a taken name, and then leaves no trace of the process. */
export function launchWith<P extends Process>(where: string, process: P, options: SpawnOptions): P {
  const { name, label, mailbox } = options;
  const partner = options.link === undefined ? null : checkPid(`${where}: link`, options.link);
  if (label !== undefined) process.ensureExtras().label = checkText(`${where}: label`, label);
  if (mailbox !== undefined) process.ensureMailbox().bound = new Bound(where, mailbox);
  if (name !== undefined) bind(where, checkName(`${where}: name`, name), process);
  launch(process);
  if (partner !== null) link(process, partner);
  return process;
}

/** Checks, ahead of a spawn, all that can be checked then. */
export function checkSpawnOptions(where: string, { name, label, mailbox }: SpawnOptions): void {
  if (name !== undefined) checkName(`${where}: name`, name);
  if (label !== undefined) checkText(`${where}: label`, label);
  if (mailbox !== undefined) new Bound(where, mailbox);
}
