import { constants } from "node:os";
import { type Op, shutdown } from "@beamish/actors";
import { attempt, type Process, requestStop } from "@beamish/actors/internal";
import { checkDelay, checkOptions, invalid, isOrderly, log, logger, preview } from "@beamish/actors/util";
import { Spec } from "../server/child-spec.ts";
import type { SupervisorHandle, SupervisorSpec } from "../types/supervisor.ts";
import { supervisions } from "./supervision.ts";
import { supervisorDefinition } from "./supervisor.ts";

/** How to run an application. */
export interface ApplicationOptions {
  /** A name for the root supervisor. */
  readonly name?: string | undefined;
  /** How many milliseconds the tree gets to stop after a signal: 25,000 by default, within Kubernetes's 30 s. */
  readonly deadline?: number | undefined;
}

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
/** How long the logs get to flush, and then whatever else holds Node open gets to finish. */
const GRACE_MS = 1000;
/** A terminal sends Ctrl-C to the whole process group, and `npm run` then passes its own copy on. */
const ECHO_MS = 200;

/**
 * Starts a supervision tree as the program, and keeps Node alive while it runs. SIGTERM or SIGINT stops it in order and
 * exits with 0; a second signal exits at once. If the root gives up or the deadline passes, the status is 1. Stopping
 * it through its handle only lets go of Node and the signals.
 *
 * Fails with `start_failed` if a child doesn't start, `already_started` if `name` is taken, or `invalid_argument`.
 *
 * @example
 * const Counter = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => ++ctx.state } });
 * await runApplication({ children: [Counter.child(undefined, { name: "counter" })] }, { deadline: 10_000 });
 */
export function runApplication(tree: SupervisorSpec, options: ApplicationOptions = {}): Op<SupervisorHandle> {
  return attempt(() => {
    if (tree instanceof Spec) throw invalid("runApplication: tree", "`{ children }`, not a child spec", tree.id);
    checkOptions("runApplication", options, ["name", "deadline"]);
    const deadline = checkDelay("runApplication: deadline", options.deadline ?? 25_000);
    const start = supervisorDefinition.launch(supervisorDefinition.prepare(tree), { name: options.name });
    new Application(start.process, deadline, () => start.fulfilled);
    return start as Op<unknown> as Op<SupervisorHandle>;
  });
}

class Application {
  private readonly root: Process;
  private readonly deadline: number;
  private readonly keepAlive = setInterval(() => {}, 2 ** 30);
  /** When the tree must be gone, once a signal has come. */
  private stopBy: number | null = null;
  private echoesUntil = -Infinity;

  constructor(root: Process, deadline: number, hasStarted: () => boolean) {
    this.root = root;
    this.deadline = deadline;
    for (const signal of SIGNALS) process.on(signal, this.onSignal);
    root.watch({ onExit: (_root, reason) => this.onRootExit(reason, hasStarted()) });
  }

  private readonly onSignal = (signal: (typeof SIGNALS)[number]): void => {
    const { root, deadline } = this;
    const { clock } = root.runtime;
    if (signal === "SIGINT" && clock.now() < this.echoesUntil) return;
    if (this.stopBy !== null) {
      log("warn", { signal }, `A second signal, ${signal}: exiting at once`);
      process.exit(128 + constants.signals[signal]);
    }
    if (signal === "SIGINT" && (process.stdout.isTTY || process.stderr.isTTY)) this.echoesUntil = clock.now() + ECHO_MS;
    log("info", { signal }, `Stopping on ${signal}`);
    this.stopBy = clock.now() + deadline;
    requestStop(root, "shutdown");
    root.after(deadline, () => {
      log("error", { signal }, `The application did not stop within its deadline of ${deadline} ms`);
      root.endQuietly("killed");
    });
  };

  private onRootExit(reason: unknown, started: boolean): void {
    clearInterval(this.keepAlive);
    const ending = supervisions.get(this.root)?.ending;
    if (this.stopBy !== null) {
      this.exit(ending === "gave_up" || !isOrderly(reason) ? 1 : 0);
    } else if (ending === "finished") {
      this.exit(0);
    } else if (started && (ending === "gave_up" || !isOrderly(reason))) {
      log("error", {}, `The application's root exited with ${preview(reason)}`);
      this.exit(1);
    } else {
      for (const signal of SIGNALS) process.off(signal, this.onSignal);
    }
  }

  private async exit(status: number): Promise<void> {
    const { clock } = this.root.runtime;
    if (status !== 0) process.exitCode = status;
    this.stopBy ??= clock.now() + this.deadline;
    await shutdown({ timeout: Math.min(Math.max(this.stopBy - clock.now(), 0), 5000) });
    const flushed = setTimeout(() => process.exit(), GRACE_MS);
    try {
      logger().flush(() => flushed.refresh().unref());
    } catch (error) {
      process.emitWarning(`Beamish could not flush the logs: ${preview(error)}`);
    }
  }
}
