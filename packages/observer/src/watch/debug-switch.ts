import { configure } from "@beamish/actors";
import { isDebugging } from "@beamish/actors/seams";
import { realNow } from "@beamish/actors/util";
import type { NodeStatus, ProcessRow } from "../protocol.ts";

/** The page's hold on `debug`. It turns off only what it has turned on. */
export class DebugSwitch {
  private since: number | undefined = undefined;

  get state(): NonNullable<NodeStatus["debug"]> {
    return !isDebugging() ? "off" : this.since === undefined ? "program" : "page";
  }

  turnOn(): void {
    if (isDebugging()) return;
    this.since = realNow();
    configure({ debug: true });
  }

  turnOff(): void {
    if (this.since !== undefined) configure({ debug: false });
    this.since = undefined;
  }

  /** Code that began before `debug` did isn't followed. Only of a server's callback is it known when that was. */
  explainPromise(busyMs: number): ProcessRow["promise"] {
    if (!isDebugging()) return "debug is off";
    return this.since === undefined || (busyMs > 0 && busyMs < realNow() - this.since) ? "no call" : "debug came later";
  }
}
