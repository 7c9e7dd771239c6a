import { BeamishError } from "@beamish/actors";
import { Operation } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import type { BaseHandle, Launch, ServerDefinition } from "@beamish/otp/internal";

/** The behaviours that other nodes may start here, by name. */
export class Exposed {
  readonly behaviours = new Map<string, ServerDefinition<BaseHandle>>();

  start(node: string, name: string, arg: unknown, options: object): Operation<unknown> {
    const operation = new Operation<unknown>();
    const definition = this.behaviours.get(name);
    if (definition === undefined) {
      const why = `node ${preview(node)} hasn't exposed ${preview(name)}; call \`expose\` there first`;
      operation.reject(new BeamishError("not_exposed", `startOn: ${why}`));
      return operation;
    }
    const launch = definition.start(arg, options) as Launch<BaseHandle>;
    launch.onSettled(() => (launch.fulfilled ? operation.resolve(launch.process) : operation.reject(launch.result)));
    // If the other node gives up, nobody would ever learn the pid.
    operation.onRelease(() => launch.cancel(operation.result));
    return operation;
  }
}
