import { BeamishError, type Op } from "@beamish/actors";
import { attemptWithSignal } from "@beamish/actors/internal";
import { checkDelay, checkOptions, checkText, invalid, preview } from "@beamish/actors/util";
import type { Definition, StartOptions } from "@beamish/otp";
import { type BaseHandle, ServerDefinition, START_OPTIONS } from "@beamish/otp/internal";
import { thisNode } from "../node/node.ts";
import { RemoteRequest } from "../node/remote-waits.ts";
import { Signal } from "../wire/signals.ts";

function checkBehaviour(what: string, behaviour: unknown): ServerDefinition<BaseHandle> {
  if (behaviour instanceof ServerDefinition && behaviour.code.kind !== "built-in") return behaviour;
  throw invalid(what, "what `defineServer` or `defineMachine` returned", behaviour);
}

/** Lets other nodes start this server or machine here, by its `name`. Returns the way to withdraw it. */
export function expose<A, Calls, Casts, M>(behaviour: Definition<A, Calls, Casts, M>): () => void {
  const definition = checkBehaviour("expose: behaviour", behaviour);
  const { behaviours } = thisNode().exposed;
  if ((behaviours.get(definition.name) ?? definition) !== definition) {
    throw new BeamishError("name_taken", `expose: another behaviour is exposed as ${preview(definition.name)}`);
  }
  behaviours.set(definition.name, definition);
  return () => {
    if (behaviours.get(definition.name) === definition) behaviours.delete(definition.name);
  };
}

/**
 * As `behaviour.start(arg, options)`, on a node that has exposed it. Only its name, the argument and the options
 * travel: the code that runs is that node's own.
 *
 * Fails with `not_exposed`, `noconnection` or `unsendable`, and as `start` does.
 *
 * @example
 * const Counter = defineServer({ name: "Counter", init: (n: number) => n, calls: { next: (ctx) => ++ctx.state } });
 * const counter = await startOn("worker", Counter, 41); // That node has run `expose(Counter)`.
 * console.log(await counter.call("next")); // 42
 */
export function startOn<Args extends [arg?: unknown, options?: unknown], H>(
  node: string,
  behaviour: {
    /**
     * The name under which the other node has exposed it.
     */
    readonly name: string;
    /**
     * Gives the types of the argument and the handle. It isn't run on this node.
     */
    start(...args: Args): Op<H>;
  },
  ...args: NoInfer<Args>
): Op<H> {
  return attemptWithSignal("startOn", args[1], () => {
    const definition = checkBehaviour("startOn: behaviour", behaviour);
    const [arg, options = {}] = args as [unknown?, StartOptions?];
    checkOptions("startOn", options, START_OPTIONS);
    if (checkText("startOn: node", node) === thisNode().name) return definition.start(arg, options) as Op<H>;
    // A signal can't travel, and a node from before negative timeouts would refuse one.
    const { signal: _signal, ...sent } = options;
    if (sent.timeout !== undefined) sent.timeout = checkDelay("startOn: timeout", sent.timeout);
    const connection = thisNode().dial(node);
    const subject = `Starting ${preview(definition.name)} on ${preview(node)}`;
    return new RemoteRequest(subject, { kind: "promise" }, (pid) => definition.at(pid) as H).begin(
      connection?.requests,
      (id) => connection?.outbox.send(Signal.start, [id, definition.name, arg, sent]),
    );
  });
}
