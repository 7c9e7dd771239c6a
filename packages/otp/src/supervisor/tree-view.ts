import { type Address, BeamishError, type Pid } from "@beamish/actors";
import { isLocal, type Peer, resolve } from "@beamish/actors/internal";
import { checkFormat, invalid, mermaidText, printable } from "@beamish/actors/util";
import { BaseHandle } from "../server/handle.ts";
import type { ChildInfo } from "../types/child.ts";
import type { Handle } from "../types/handle.ts";
import { supervisions } from "./supervision.ts";

/** A supervisor or a child, at one moment. */
export interface TreeNode extends ChildInfo {
  /** How many times its supervisor has restarted it. */
  readonly restarts: number;
  /** Who restarts with a child, or `"dynamic"` for a `DynamicSupervisor`. Present for a running supervisor. */
  readonly strategy?: "one_for_one" | "one_for_all" | "rest_for_one" | "dynamic";
  /** What it supervises. Present for a running supervisor. */
  readonly children?: readonly TreeNode[];
}

/** The tree under a supervisor on this node. It sends no message, so it works on a tree that is stuck. */
export function supervisionTree(root: Address | Handle<Pid | undefined>): TreeNode {
  const peer = resolve("supervisionTree", root instanceof BaseHandle ? root.address : root);
  const branch = branchOf(peer);
  if (isLocal(peer) && branch.children !== undefined) {
    return { id: peer.title() ?? "root", pid: peer, status: "running", restarts: 0, ...branch };
  }
  throw new BeamishError("noproc", `supervisionTree: no supervisor is running on this node at ${peer.describe()}`);
}

function branchOf(peer: Peer | null): Pick<TreeNode, "strategy" | "children"> {
  const supervision = isLocal(peer) && peer.alive ? supervisions.get(peer) : undefined;
  if (supervision === undefined) return {};
  const children = Array.from(supervision.children(), (child) => ({
    ...child.info(),
    restarts: child.restarts,
    ...branchOf(child.process),
  }));
  return { strategy: supervision.strategy, children };
}

/** Draws a tree, for a terminal or as a Mermaid flowchart. */
export function formatTree(tree: TreeNode, format: "text" | "mermaid" = "text"): string {
  if (!isTree(tree)) throw invalid("formatTree: tree", "what `supervisionTree` gives", tree);
  const lines: string[] = [];
  if (checkFormat("formatTree: format", format) === "text") drawText(tree, "", "", lines);
  else drawMermaid(tree, "n", lines);
  return (format === "text" ? lines : ["flowchart TD", ...lines]).join("\n");
}

function isTree(node: TreeNode | undefined): boolean {
  const children = node?.children ?? [];
  return typeof node?.id === "string" && Array.isArray(children) && children.every(isTree);
}

function captionOf({ id, pid, status, strategy, restarts }: TreeNode): string {
  const restarted = restarts > 0 && `restarted ${restarts === 1 ? "once" : `${restarts} times`}`;
  const notes = [pid !== undefined && status !== "running" && "in init", strategy, restarted]
    .filter(Boolean)
    .join(", ");
  return `${id} ${pid ?? status}${notes && ` (${notes})`}`;
}

function drawText(node: TreeNode, branch: string, indent: string, lines: string[]): void {
  lines.push(branch + printable(captionOf(node)));
  for (const [index, child] of (node.children ?? []).entries()) {
    const isLast = index + 1 === node.children?.length;
    drawText(child, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "), lines);
  }
}

function drawMermaid(node: TreeNode, key: string, lines: string[]): void {
  lines.push(`  ${key}["${mermaidText(captionOf(node))}"]`);
  for (const [index, child] of (node.children ?? []).entries()) {
    drawMermaid(child, `${key}_${index}`, lines);
    lines.push(`  ${key} --> ${key}_${index}`);
  }
}
