import type { Operation, Process } from "@beamish/actors/internal";
import {
  checkBoolean,
  checkChoice,
  checkDelay,
  checkDuration,
  checkObject,
  checkOptions,
  checkSpawnOptions,
  checkText,
  invalid,
  isDuration,
  Printable,
  preview,
  UNWINDING_MS,
} from "@beamish/actors/util";
import type { Backoff, ChildOptions, ChildSpec, Restart } from "../types/child.ts";
import type { StartOptions } from "../types/server.ts";
import { holdName, takePlace } from "./places.ts";

/** A start under way. It gives the handle. */
export type Launch<H> = Operation<H> & { readonly process: Process };

/** What a supervisor needs of a behaviour. */
export interface Launcher<H> {
  readonly name: string;
  /** How long a child gets to stop, unless its spec says otherwise. */
  readonly shutdown: number;
  /** Throws if no process can be made. A restart only takes a place back, so `maxProcesses` doesn't refuse it. */
  launch(arg: unknown, options: StartOptions, isRestart?: boolean): Launch<H>;
  at(address: unknown): H;
}

const OPTIONS = [
  "id",
  "restart",
  "shutdown",
  "significant",
  "backoff",
  "name",
  "label",
  "mailbox",
  "timeout",
  "predecessorTimeout",
];

/** A child spec, checked when it is made, so that a tree with a bad one never begins to start. */
export class Spec<H = unknown> extends Printable implements ChildSpec<H> {
  declare readonly "~handle": H;
  readonly id: string;
  readonly restart: Restart;
  readonly shutdown: number | "kill";
  readonly significant: boolean;
  readonly backoff: Required<Backoff> | null;
  readonly predecessorTimeout: number;
  readonly launcher: Launcher<H>;
  readonly options: ChildOptions;
  // Truly private, and left out of `toString`: it often holds credentials, and a spec shows in crash reports.
  readonly #arg: unknown;

  constructor(launcher: Launcher<H>, arg: unknown, options: ChildOptions = {}) {
    super();
    checkObject(`${launcher.name}.child: options`, options);
    const {
      name,
      restart = "permanent",
      shutdown = launcher.shutdown,
      significant = false,
      backoff,
      timeout,
      predecessorTimeout = UNWINDING_MS,
    } = options;
    this.id = checkText(`${launcher.name}.child: id`, options.id ?? (name ? String(name) : launcher.name));
    const where = `Child ${preview(this.id)}`;
    checkOptions(where, options, OPTIONS);
    checkSpawnOptions(where, options);
    if (timeout !== undefined) checkDelay(`${where}: timeout`, timeout);
    if (shutdown !== "kill" && !isDuration(shutdown)) {
      throw invalid(`${where}: shutdown`, 'milliseconds, Infinity or "kill"', shutdown);
    }
    this.restart = checkChoice(`${where}: restart`, restart, ["permanent", "transient", "temporary"]);
    this.shutdown = shutdown;
    this.significant = checkBoolean(`${where}: significant`, significant);
    if (significant && restart === "permanent") {
      throw invalid(`${where}: restart`, '"transient" or "temporary" for a significant child', restart);
    }
    this.backoff = backoff === undefined ? null : checkBackoff(`${where}: backoff`, backoff);
    this.predecessorTimeout = checkDuration(`${where}: predecessorTimeout`, predecessorTimeout);
    this.launcher = launcher;
    this.options = { ...options };
    this.#arg = arg;
  }

  launch(link: Process | undefined, isRestart = false): Launch<H> {
    const { name, label, mailbox, timeout } = this.options;
    const launch = this.launcher.launch(this.#arg, { link, name, label, mailbox, timeout }, isRestart);
    if (typeof name === "string") holdName(name, launch.process, this.predecessorTimeout);
    // A registry has taken the key's place already, but knows only the default timeout.
    else if (name !== undefined) takePlace(String(name), launch.process, this.predecessorTimeout);
    return launch;
  }

  with(options: ChildOptions): Spec<H> {
    return new Spec(this.launcher, this.#arg, { ...this.options, ...options });
  }

  withoutArgument(): Spec<H> {
    return new Spec(this.launcher, undefined, this.options);
  }

  toString(): string {
    return `ChildSpec(${preview(this.id)})`;
  }
}

function checkBackoff(where: string, backoff: Backoff): Required<Backoff> {
  checkOptions(where, backoff, ["min", "max", "stableAfter"]);
  const { min, max, stableAfter = max } = backoff;
  if (!Number.isFinite(min) || min <= 0) throw invalid(`${where}.min`, "more than 0 milliseconds", min);
  if (!Number.isFinite(max) || max < min) throw invalid(`${where}.max`, `finite, and at least min (${min})`, max);
  return { min, max, stableAfter: checkDuration(`${where}.stableAfter`, stableAfter) };
}

export function checkSpec(what: string, spec: unknown): Spec {
  if (spec instanceof Spec) return spec;
  const advice = typeof spec === "function" ? "`Task.child(body)`" : "`Counter.child(arg, options)`";
  throw invalid(what, `a child spec, as made by ${advice}`, spec);
}
