import type { Process, Runtime } from "@beamish/actors/internal";
import { realClearTimeout, realSetTimeout } from "@beamish/actors/util";
import { Census } from "./census.ts";
import { DebugSwitch } from "./debug-switch.ts";
import type { Directory } from "./directory.ts";
import { Polls } from "./polls.ts";
import { RequestStats } from "./request-stats.ts";
import { Sampler } from "./sampler.ts";

/** How long after a page's last request it is taken to have closed. */
const IDLE_MS = 5000;

/** All that goes on, and all that is kept, only while a page is open. */
export class Session {
  readonly runtime: Runtime;
  readonly census = new Census();
  readonly sampler: Sampler;
  readonly directory: Directory;
  /** States that held the thread as they were read, and so are read only once. */
  readonly slowStates = new WeakMap<Process, string>();
  readonly polls = new Polls();
  readonly requests = new RequestStats();
  readonly debug = new DebugSwitch();
  private readonly idle: NodeJS.Timeout;

  constructor(runtime: Runtime, directory: Directory, onIdle: () => void) {
    this.directory = directory;
    this.runtime = runtime;
    this.sampler = new Sampler(runtime, this.census);
    this.idle = realSetTimeout(onIdle, IDLE_MS).unref();
  }

  touch(): void {
    this.idle.refresh();
    this.requests.follow(this.runtime);
  }

  stop(): void {
    realClearTimeout(this.idle);
    this.census.stop();
    this.sampler.stop();
    this.requests.stop();
    this.debug.turnOff();
  }
}
