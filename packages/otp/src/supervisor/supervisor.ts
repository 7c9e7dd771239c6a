import type { Op, Pid, WaitOptions } from "@beamish/actors";
import { attemptWait, call } from "@beamish/actors/internal";
import { checkText } from "@beamish/actors/util";
import { checkSpec, type Spec } from "../server/child-spec.ts";
import { ServerDefinition } from "../server/definition.ts";
import { BaseHandle } from "../server/handle.ts";
import type { ChildInfo, ChildSpec } from "../types/child.ts";
import type { Startable } from "../types/server.ts";
import type { SupervisorHandle, SupervisorSpec } from "../types/supervisor.ts";
import { OrderedSupervision } from "./ordered-supervision.ts";
import { supervisorCode } from "./supervision.ts";
import { checkTree, type Tree } from "./tree.ts";

const code = supervisorCode<OrderedSupervision>("Supervisor", OrderedSupervision.init, {
  startChild: ({ state }, spec: Spec) => state.startChild(spec),
  terminateChild: ({ state }, id: string) => state.terminateChild(id),
  restartChild: ({ state }, id: string) => state.restartChild(id),
  deleteChild: ({ state }, id: string) => state.deleteChild(id),
});

/** What the handles of both kinds of supervisor share. */
export class ParentHandle extends BaseHandle {
  children(options?: WaitOptions): Op<ChildInfo[]> {
    return this.ask("children", options, () => undefined);
  }

  startChild<H>(spec: ChildSpec<H>, options?: WaitOptions): Op<H> {
    return this.ask("startChild", options, () => this.checkChild(spec));
  }

  protected checkChild(spec: unknown): Spec {
    return checkSpec("startChild: spec", spec);
  }

  /** There is no timeout by default, since a request takes as long as its child does. */
  protected ask<T>(request: string, options: WaitOptions | undefined, checkedPayload: () => unknown): Op<T> {
    return attemptWait(request, options, Infinity, (timeout) => call(this.address, request, checkedPayload(), timeout));
  }
}

class OrderedHandle extends ParentHandle implements SupervisorHandle<Pid | undefined> {
  terminateChild(id: string, options?: WaitOptions): Op<void> {
    return this.ask("terminateChild", options, () => checkText("terminateChild: id", id));
  }

  restartChild(id: string, options?: WaitOptions): Op<Pid> {
    return this.ask("restartChild", options, () => checkText("restartChild: id", id));
  }

  deleteChild(id: string, options?: WaitOptions): Op<void> {
    return this.ask("deleteChild", options, () => checkText("deleteChild: id", id));
  }
}

class SupervisorDefinition extends ServerDefinition<OrderedHandle> {
  override readonly shutdown = Infinity;

  override prepare(spec: unknown): Tree {
    return checkTree(spec as SupervisorSpec);
  }
}

export const supervisorDefinition = new SupervisorDefinition(code, (address) => new OrderedHandle(address));

/**
 * A process that keeps others running. It starts its children in order, restarts those that exit, and stops them in
 * reverse. Its `start` fails with `start_failed` if a child's does, and `invalid_argument` for a bad spec.
 *
 * @example
 * const Counter = defineServer({ name: "Counter", init: () => 0, calls: { next: (ctx) => ++ctx.state } });
 * const root = await Supervisor.start({ children: [Counter.child(undefined, { name: "counter" })] });
 * await Counter.at("counter").call("next"); // By name, so it outlives restarts.
 * await root.stop();
 */
export const Supervisor = supervisorDefinition as unknown as Startable<
  SupervisorSpec,
  SupervisorHandle,
  SupervisorHandle<Pid | undefined>
>;
