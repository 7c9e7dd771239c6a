import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { WorkerOptions } from "node:worker_threads";
import type { Op } from "@beamish/actors";
import { attempt } from "@beamish/actors/internal";
import { checkOptions, invalid } from "@beamish/actors/util";
import type { ChildSpec } from "@beamish/otp";
import { compile, type Instance, ServerDefinition } from "@beamish/otp/internal";
import { checkFailureTimeout, DEFAULT_HEARTBEAT_TIMEOUT, KeeperHandle } from "../node/keeper.ts";
import { checkClusterWideName } from "../node/names.ts";
import type { NodeHandle, ThreadChildOptions, ThreadOptions } from "../types.ts";
import { threadMainFile } from "./main-file.ts";
import { assertNameFree, RunningThread, type ThreadPlan } from "./running-thread.ts";

const OPTIONS = ["name", "timeout", "heartbeatTimeout", "workerData", "env", "execArgv", "resourceLimits"];
const CHILD_OPTIONS = ["id", "restart", "shutdown", "significant", "backoff"];

const code = compile({
  name: "Thread",
  async init(plan: ThreadPlan, { process }: Instance): Promise<RunningThread> {
    const thread = new RunningThread(plan, process);
    await thread.loaded;
    return thread;
  },
  terminate: ({ state }: Instance<RunningThread>) => state.stop(),
  formatState: () => undefined,
});

function planFor(where: string, module: unknown, options: ThreadOptions): ThreadPlan {
  const { heartbeatTimeout = DEFAULT_HEARTBEAT_TIMEOUT, workerData, env, execArgv, resourceLimits } = options;
  return {
    url: urlOf(where, module),
    name: checkClusterWideName(`${where}: name`, options.name),
    heartbeatTimeout: checkFailureTimeout(`${where}: heartbeatTimeout`, heartbeatTimeout, Infinity),
    worker: { workerData, env, execArgv, resourceLimits } as WorkerOptions,
  };
}

function urlOf(where: string, module: unknown): string {
  if (module instanceof URL) return module.href;
  if (typeof module === "string" && isAbsolute(module)) return pathToFileURL(module).href;
  if (typeof module === "string" && URL.canParse(module)) return module;
  throw invalid(
    `${where}: module`,
    'an absolute path or a URL, as in `new URL("./worker.js", import.meta.url)`',
    module,
  );
}

function definitionFor({ name }: ThreadPlan): ServerDefinition<NodeHandle> {
  return new ServerDefinition(code, (keeper) => new KeeperHandle(keeper as never, name) as NodeHandle);
}

/**
 * Runs a module as a node on a worker thread, and resolves once the module has loaded. This thread becomes the node
 * `"main"` if it isn't one yet. The thread keeps Node alive until it is stopped.
 *
 * Fails with `name_taken` if a node has that name, `start_failed` if the module throws or doesn't load, `timeout`,
 * `cancelled`, or `unsupported` if Beamish has been bundled.
 *
 * @example
 * const thread = await startThread(new URL("./worker.js", import.meta.url), { name: "worker" });
 * send({ node: "worker", name: "printer" }, "hello"); // A process that worker.js has named.
 * await thread.stop();
 */
export function startThread(module: URL | string, options: ThreadOptions): Op<NodeHandle> {
  return attempt(() => {
    checkOptions("startThread", options, [...OPTIONS, "link", "signal"]);
    const plan = planFor("startThread", module, options);
    // Checked here too, so that each fails with its own code, not with `start_failed`.
    assertNameFree(plan.name);
    threadMainFile();
    return definitionFor(plan).start(plan, {
      link: options.link,
      timeout: options.timeout,
      signal: options.signal,
      label: `Thread ${plan.name}`,
    });
  });
}

/** A thread as a supervisor's child. One that crashes or spins is terminated, and restarted as any child is. */
export const Thread = {
  /** Describes what `startThread` would start. Throws for an invalid option. */
  child(module: URL | string, options: ThreadChildOptions): ChildSpec<NodeHandle> {
    checkOptions("Thread.child", options, [...OPTIONS, ...CHILD_OPTIONS]);
    const plan = planFor("Thread.child", module, options);
    const { id = plan.name, restart, shutdown, significant, backoff, timeout } = options;
    const label = `Thread ${plan.name}`;
    return definitionFor(plan).child(plan, { id, restart, shutdown, significant, backoff, timeout, label });
  },
};
