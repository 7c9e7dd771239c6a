import { BeamishError, type Op, type Pid, type WaitOptions } from "@beamish/actors";
import {
  type AnyBody,
  attempt,
  attemptWait,
  checkLocalPid,
  Operation,
  type Peer,
  PeerWait,
  type Process,
  runningProcess,
} from "@beamish/actors/internal";
import { checkBody, nameOfFunction, ownEndError, preview } from "@beamish/actors/util";
import { type Launch, type Launcher, Spec } from "../server/child-spec.ts";
import { WORKER_SHUTDOWN } from "../server/definition.ts";
import { BaseHandle } from "../server/handle.ts";
import type { ChildOptions } from "../types/child.ts";
import type { StartOptions } from "../types/server.ts";
import type { TaskApi, TaskHandle } from "../types/task.ts";
import { map } from "./map.ts";
import { cancelTask, outcomeOfTask, runTask } from "./run.ts";

class Result extends PeerWait<unknown> {
  constructor(task: Process, timeout: number) {
    super(task, "exit");
    this.begin();
    this.setDeadline(timeout, () =>
      this.fail(new BeamishError("timeout", `Task ${task.describe()} had no result after ${timeout} ms`)),
    );
  }

  onExit(task: Peer, reason: unknown): void {
    const outcome = outcomeOfTask(task, reason);
    if (outcome.status === "fulfilled") this.resolve(outcome.value);
    else this.reject(outcome.reason);
  }
}

class Handle extends BaseHandle implements TaskHandle<unknown, Pid | undefined> {
  result(options?: WaitOptions): Op<unknown> {
    return attemptWait("result", options, Infinity, (timeout) => {
      const { pid } = this;
      if (pid === undefined) throw new BeamishError("noproc", `result: there is no task at ${preview(this.address)}`);
      const task = checkLocalPid("result: the task", pid);
      if (task === runningProcess()) throw ownEndError("Waiting for the result", task);
      return new Result(task, timeout);
    });
  }

  cancel(): void {
    const { pid } = this;
    if (pid !== undefined) cancelTask(checkLocalPid("cancel: the task", pid));
  }
}

function launch(work: unknown, options: StartOptions, isRestart = false): Launch<Handle> {
  const process = runTask(work as AnyBody, options, labelOf(work as AnyBody), isRestart);
  const launched = Object.assign(new Operation<Handle>(), { process });
  launched.resolve(at(process));
  return launched;
}

function labelOf(work: AnyBody): string {
  return nameOfFunction(work) ?? "Task";
}

function at(address: unknown): Handle {
  return new Handle(address);
}

function start(work: unknown, options: StartOptions = {}): Op<Handle> {
  return attempt(() => launch(checkBody("Task.start", work), options));
}

function child(work: unknown, options?: ChildOptions): Spec<Handle> {
  const name = labelOf(checkBody("Task.child", work));
  return new Spec({ name, shutdown: WORKER_SHUTDOWN, launch, at } satisfies Launcher<Handle>, work, options);
}

/**
 * An async function or a generator as a process, with a result to wait for. Its `AbortSignal` is `self.signal`.
 * `result()` rejects with what it threw, or with `timeout`, `cancelled` or `exited`.
 *
 * @example
 * const task = await Task.start(async () => 6 * 7);
 * console.log(await task.result()); // 42
 */
export const Task = { start, child, at, map } as unknown as TaskApi;
