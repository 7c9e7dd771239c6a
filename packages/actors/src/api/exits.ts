import { ExitWait } from "../ops/exit-wait.ts";
import { attempt } from "../ops/operation.ts";
import { runningProcess } from "../process/current.ts";
import { checkLocalPid, checkPid } from "../process/names.ts";
import { NoProcess, noProcess } from "../process/no-process.ts";
import { thread } from "../thread/thread.ts";
import type { Pid } from "../types/address.ts";
import type { Op } from "../types/op.ts";
import { checkReason, type SelfProcess } from "./self.ts";

/**
 * Tells a process to exit with `reason`. One that traps exits gets an `EXIT` message instead, unless the reason is
 * `"kill"`, and any other ignores `"normal"`. From outside a process, or after an `await`, the sender shows as `<0.0>`:
 * there, use `self.sendExit`.
 *
 * Throws `invalid_argument` without a reason.
 *
 * @example
 * const pid = spawn(async (self: Self) => await self.sleep(60_000));
 * sendExit(pid, "shutdown");
 * console.log(await exited(pid)); // shutdown
 */
export function sendExit(pid: Pid, reason: unknown): void {
  if (thread.running !== null) (runningProcess() as SelfProcess).sendExit(pid, reason);
  else checkPid("sendExit: pid", pid).exitSignal(noProcess, checkReason(reason));
}

/**
 * Waits for a process to exit, and gives its reason, also long afterwards: `"normal"` if it returned, or what it threw.
 * A generator that waits for its own exit gets `deadlock`.
 *
 * @example
 * const pid = spawn(async (self: Self) => await self.sleep(10));
 * console.log(await exited(pid)); // normal
 */
export function exited(pid: Pid): Op<unknown> {
  return attempt(() => new ExitWait(checkPid("exited: pid", pid)));
}

/** Whether a process on this node has yet to exit. */
export function isAlive(pid: Pid): boolean {
  return !(pid instanceof NoProcess) && checkLocalPid("isAlive: pid", pid).alive;
}
