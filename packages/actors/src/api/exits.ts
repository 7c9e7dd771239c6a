import { ExitWait } from "../ops/exit-wait.ts";
import { attempt } from "../ops/operation.ts";
import { checkLocalPid, checkPid } from "../process/names.ts";
import { NoProcess, noProcess } from "../process/no-process.ts";
import { runningProcess } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Pid } from "../types/address.ts";
import type { Op } from "../types/op.ts";
import { checkReason, type SelfProcess } from "./self.ts";

/**
 * Sends an exit signal, as Erlang's `exit/2` does. `"kill"` can't be trapped, and `"normal"` is ignored unless it is.
 * From outside a process, or after an `await`, the sender shows as `<0.0>`: there, use `self.sendExit`.
 */
export function sendExit(pid: Pid, reason: unknown): void {
  if (thread.running !== null) (runningProcess() as SelfProcess).sendExit(pid, reason);
  else checkPid("sendExit: pid", pid).exitSignal(noProcess, checkReason(reason));
}

/** Waits for a process to exit, and gives its reason, also long afterwards. */
export function exited(pid: Pid): Op<unknown> {
  return attempt(() => new ExitWait(checkPid("exited: pid", pid)));
}

/** Whether a process on this node has yet to exit. */
export function isAlive(pid: Pid): boolean {
  return !(pid instanceof NoProcess) && checkLocalPid("isAlive: pid", pid).alive;
}
