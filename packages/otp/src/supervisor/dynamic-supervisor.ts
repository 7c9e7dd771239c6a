import type { Op, Pid, WaitOptions } from "@beamish/actors";
import type { Peer } from "@beamish/actors/internal";
import { checkCount, checkOptions, checkPid } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import { ServerDefinition } from "../server/definition.ts";
import type { ChildInfo } from "../types/child.ts";
import type { Startable } from "../types/server.ts";
import type { DynamicSupervisorHandle, DynamicSupervisorSpec } from "../types/supervisor.ts";
import { type DynamicLimits, DynamicSupervision } from "./dynamic-supervision.ts";
import { limitsOf } from "./intensity.ts";
import { supervisorCode } from "./supervision.ts";
import { ParentHandle } from "./supervisor.ts";
import { checkSignificance } from "./tree.ts";

const code = supervisorCode(
  "DynamicSupervisor",
  (limits: DynamicLimits, instance) => new DynamicSupervision(instance, limits),
  {
    startChild: ({ state }, spec: Spec) => state.startChild(spec),
    terminateChild: ({ state }, which: Peer | ChildInfo) => state.terminateChild(which),
  },
);

export class DynamicHandle extends ParentHandle implements DynamicSupervisorHandle<Pid | undefined> {
  protected override checkChild(spec: unknown): Spec {
    const checked = super.checkChild(spec);
    checkSignificance(checked, "never");
    return checked;
  }

  terminateChild(child: Pid | ChildInfo, options?: WaitOptions): Op<void> {
    const isEntry = typeof (child as Partial<ChildInfo> | undefined)?.status === "string";
    return this.ask("terminateChild", options, () => (isEntry ? child : checkPid("terminateChild: pid", child)));
  }
}

class DynamicDefinition extends ServerDefinition<DynamicHandle> {
  override readonly shutdown = Infinity;

  protected override prepare(arg: unknown = {}): DynamicLimits {
    checkOptions(this.name, arg, ["maxChildren", "maxRestarts", "within"]);
    const spec = arg as DynamicSupervisorSpec;
    const maxChildren = checkCount(`${this.name}: maxChildren`, spec.maxChildren ?? Infinity, 0);
    return { ...limitsOf(this.name, spec), maxChildren };
  }
}

/**
 * A supervisor that begins empty, for children that are started on demand, such as one for each job or connection. They
 * start, restart and stop independently. Its `startChild` fails with `max_children`, `start_failed` or
 * `already_started`.
 *
 * @example
 * const jobs = await DynamicSupervisor.start({ maxChildren: 100 });
 * const job = await jobs.startChild(Task.child(async () => 6 * 7, { restart: "temporary" }));
 * console.log(await job.result()); // 42
 */
export const DynamicSupervisor = new DynamicDefinition(
  code,
  (address) => new DynamicHandle(address),
) as unknown as Startable<
  DynamicSupervisorSpec | undefined,
  DynamicSupervisorHandle,
  DynamicSupervisorHandle<Pid | undefined>
>;
