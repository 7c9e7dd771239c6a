import { BeamishError } from "@beamish/actors";
import { checkChoice, checkOptions, invalid, preview } from "@beamish/actors/util";
import { checkSpec, type Spec } from "../server/child-spec.ts";
import type { SupervisorSpec } from "../types/supervisor.ts";
import { type Limits, limitsOf } from "./intensity.ts";

/** A supervisor's spec, checked and with its defaults. */
export interface Tree extends Limits {
  readonly strategy: NonNullable<SupervisorSpec["strategy"]>;
  readonly autoShutdown: NonNullable<SupervisorSpec["autoShutdown"]>;
  readonly children: readonly Spec[];
}

export function checkTree(spec: SupervisorSpec): Tree {
  checkOptions("Supervisor", spec, ["strategy", "maxRestarts", "within", "autoShutdown", "children"]);
  const { strategy = "one_for_one", autoShutdown = "never", children } = spec;
  if (!Array.isArray(children)) throw invalid("Supervisor: children", "an array of child specs", children);
  const tree: Tree = {
    ...limitsOf("Supervisor", spec),
    strategy: checkChoice("Supervisor: strategy", strategy, ["one_for_one", "one_for_all", "rest_for_one"]),
    autoShutdown: checkChoice("Supervisor: autoShutdown", autoShutdown, [
      "never",
      "any_significant",
      "all_significant",
    ]),
    children: Array.from(children, (child, index) => checkSpec(`Supervisor: children[${index}]`, child)),
  };
  const ids = new Set<string>();
  for (const child of tree.children) {
    checkSignificance(child, autoShutdown);
    if (ids.has(child.id)) {
      throw new BeamishError(
        "invalid_argument",
        `Child ${preview(child.id)}: id is used twice; give each child its own`,
      );
    }
    ids.add(child.id);
  }
  return tree;
}

export function checkSignificance(child: Spec, autoShutdown: Tree["autoShutdown"]): void {
  if (!child.significant || autoShutdown !== "never") return;
  throw invalid(`Child ${preview(child.id)}: significant`, "false under a supervisor without autoShutdown", true);
}
