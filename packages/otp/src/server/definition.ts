import type { Op } from "@beamish/actors";
import { attemptWithSignal } from "@beamish/actors/internal";
import { Printable, preview } from "@beamish/actors/util";
import type { ChildOptions } from "../types/child.ts";
import type { StartOptions } from "../types/server.ts";
import { type Launch, type Launcher, Spec } from "./child-spec.ts";
import type { Code } from "./code.ts";
import { startServer } from "./start.ts";

export const WORKER_SHUTDOWN = 5000;

/** What users know a behaviour by, and pass to `upgrade`. */
export class BaseDefinition extends Printable {
  readonly name: string;
  readonly code: Code;

  constructor(code: Code) {
    super();
    this.name = code.name;
    this.code = code;
  }

  toString(): string {
    return `Definition(${preview(this.name)})`;
  }
}

/** `start`, `child` and `at`, for any behaviour that is a server inside. */
export class ServerDefinition<H> extends BaseDefinition implements Launcher<H> {
  readonly shutdown: number;
  readonly at: (address: unknown) => H;

  constructor(code: Code, handleFor: (address: unknown) => H) {
    super(code);
    this.shutdown = WORKER_SHUTDOWN + code.drain;
    this.at = handleFor;
  }

  start(arg?: unknown, options: StartOptions = {}): Op<H> {
    return attemptWithSignal(`${this.name}.start`, options, () => this.launch(this.prepare(arg), options));
  }

  child(arg?: unknown, options?: ChildOptions): Spec<H> {
    return new Spec(this, this.prepare(arg), options);
  }

  launch(arg: unknown, options: StartOptions, isRestart = false): Launch<H> {
    return startServer(this.code, arg, options, this.at, isRestart);
  }

  /** Checks the argument before any process exists, and gives what `init` gets. */
  protected prepare(arg: unknown): unknown {
    return arg;
  }
}
