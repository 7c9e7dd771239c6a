import type { Op, Pid } from "@beamish/actors";
import { attempt, call } from "@beamish/actors/internal";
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

/** What the handles of both kinds of supervisor share. A request takes as long as its child does. */
export class ParentHandle extends BaseHandle {
  children(): Op<ChildInfo[]> {
    return this.ask("children", undefined);
  }

  startChild<H>(spec: ChildSpec<H>): Op<H> {
    return attempt(() => this.ask("startChild", checkSpec("startChild: spec", spec)));
  }

  protected ask<T>(request: string, payload: unknown): Op<T> {
    return call(this.address, request, payload, Infinity);
  }
}

class OrderedHandle extends ParentHandle implements SupervisorHandle<Pid | undefined> {
  terminateChild(id: string): Op<void> {
    return this.askAbout("terminateChild", id);
  }

  restartChild(id: string): Op<Pid> {
    return this.askAbout("restartChild", id);
  }

  deleteChild(id: string): Op<void> {
    return this.askAbout("deleteChild", id);
  }

  private askAbout<T>(request: string, id: string): Op<T> {
    return attempt(() => this.ask(request, checkText(`${request}: id`, id)));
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
