import { BeamishError } from "@beamish/actors";
import { Operation } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import type { BaseHandle, Launch, ServerDefinition } from "@beamish/otp/internal";

/** The behaviours that other nodes may start here, by name. */
export class Exposed {
  readonly behaviours = new Map<string, ServerDefinition<BaseHandle>>();

  start(node: string, name: string, arg: unknown, options: object): { operation: Operation<unknown>; abort(): void } {
    const operation = new Operation<unknown>();
    const definition = this.behaviours.get(name);
    if (definition === undefined) {
      const why = `node ${preview(node)} hasn't exposed ${preview(name)}; call \`expose\` there first`;
      operation.reject(new BeamishError("not_exposed", `startOn: ${why}`));
      return { operation, abort() {} };
    }
    // One that has failed before there was a process has settled already, and is never aborted.
    const launch = definition.start(arg, options) as Launch<BaseHandle>;
    launch.onSettled(() => (launch.fulfilled ? operation.resolve(launch.process) : operation.reject(launch.result)));
    // Nobody would ever learn its pid.
    return { operation, abort: () => launch.process.endQuietly("killed") };
  }
}
