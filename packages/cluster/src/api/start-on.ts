import { BeamishError, type Op } from "@beamish/actors";
import { attempt, checkOptions, checkText, invalid, preview } from "@beamish/actors/internal";
import type { Definition, StartOptions } from "@beamish/otp";
import { type BaseHandle, ServerDoors, START_OPTIONS } from "@beamish/otp/internal";
import { FarRequest } from "../node/far-waits.ts";
import { thisNode } from "../node/node.ts";
import { Signal } from "../wire/signals.ts";

function checkBehaviour(what: string, behaviour: unknown): ServerDoors<BaseHandle> {
  if (behaviour instanceof ServerDoors && behaviour.code.kind !== "built-in") return behaviour;
  throw invalid(what, "what `defineServer` or `defineMachine` returned", behaviour);
}

/** Lets other nodes start this server or machine here, by its `name`. Returns the way to withdraw it. */
export function expose<A, Calls, Casts, M>(behaviour: Definition<A, Calls, Casts, M>): () => void {
  const doors = checkBehaviour("expose: behaviour", behaviour);
  const { behaviours } = thisNode().exposed;
  if ((behaviours.get(doors.name) ?? doors) !== doors) {
    throw new BeamishError("name_taken", `expose: another behaviour is exposed as ${preview(doors.name)}`);
  }
  behaviours.set(doors.name, doors);
  return () => {
    if (behaviours.get(doors.name) === doors) behaviours.delete(doors.name);
  };
}

/**
 * As `behaviour.start(arg, options)`, on a node that has exposed it. Only its name, the argument and the options
 * travel: the code that runs is that node's own.
 */
export function startOn<Args extends [arg?: unknown, options?: unknown], H>(
  node: string,
  behaviour: { readonly name: string; start(...args: Args): Op<H> },
  ...args: NoInfer<Args>
): Op<H> {
  return attempt(() => {
    const doors = checkBehaviour("startOn: behaviour", behaviour);
    const [arg, options = {}] = args as [unknown?, StartOptions?];
    checkOptions("startOn", options, START_OPTIONS);
    if (checkText("startOn: node", node) === thisNode().name) return doors.start(arg, options) as Op<H>;
    const connection = thisNode().dial(node);
    const subject = `Starting ${preview(doors.name)} on ${preview(node)}`;
    return new FarRequest(subject, { kind: "promise" }, (pid) => doors.at(pid) as H).begin(connection?.requests, (id) =>
      connection?.outbox.send(Signal.start, [id, doors.name, arg, options]),
    );
  });
}
