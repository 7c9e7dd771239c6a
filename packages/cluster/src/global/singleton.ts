import type { Op, Steps } from "@beamish/actors";
import { attempt } from "@beamish/actors/internal";
import { checkFunction, checkObject, checkOptions } from "@beamish/actors/util";
import type { ChildOptions, ChildSpec, StartOptions } from "@beamish/otp";
import { BaseHandle, compile, type Instance, ServerDefinition } from "@beamish/otp/internal";
import { checkFailureTimeout } from "../node/keeper.ts";
import { checkClusterWideName } from "../node/names.ts";
import type { SingletonApi, SingletonSpec } from "../types.ts";
import { Candidate } from "./candidate.ts";

const code = compile({
  name: "Singleton",
  *init(plan: SingletonSpec, instance: Instance): Steps<Candidate> {
    const candidate = new Candidate(plan, instance);
    yield* candidate.begin();
    return candidate;
  },
  info: ({ state }: Instance<Candidate>, message: unknown) => state.handle(message),
  terminate: ({ state }: Instance<Candidate>) => state.stepDown(),
  formatState: (state: Candidate) => state.status,
});

function checkPlan(spec: SingletonSpec): SingletonSpec {
  checkOptions("Singleton", spec, ["name", "child", "lease"]);
  return {
    name: checkClusterWideName("Singleton: name", spec.name),
    child: checkFunction("Singleton: child", spec.child),
    lease: spec.lease === undefined ? undefined : checkFailureTimeout("Singleton: lease", spec.lease),
  };
}

const definition = new ServerDefinition(code, (address) => new BaseHandle(address));

function start(spec: SingletonSpec, options?: StartOptions): Op<BaseHandle> {
  return attempt(() => definition.start(checkPlan(spec), options));
}

function child(spec: SingletonSpec, options: ChildOptions = {}): ChildSpec<BaseHandle> {
  const plan = checkPlan(spec);
  checkObject("Singleton.child: options", options);
  // The owner's own spec says how long it gets to stop.
  return definition.child(plan, { ...options, id: options.id ?? plan.name, shutdown: options.shutdown ?? Infinity });
}

/**
 * A process with a global name, which runs on one node at a time. Start it on every node that may take over.
 *
 * @example
 * const Scheduler = defineServer({ name: "Scheduler", init: () => 0, calls: { next: (ctx) => ++ctx.state } });
 * await startNode({ name: "a", transport: nats({ servers: "localhost:4222" }) });
 * await Supervisor.start({ children: [Singleton.child({ name: "scheduler", child: () => Scheduler.child() })] });
 * await Scheduler.at(globalName("scheduler")).call("next");
 */
export const Singleton = { start, child } as SingletonApi;
