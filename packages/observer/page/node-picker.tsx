import { useContext } from "preact/hooks";
import type { NodeStatus } from "../src/protocol.ts";
import { LinkContext, NodeContext } from "./connection.ts";
import { plural } from "./format.ts";
import { hrefOf } from "./links.ts";
import type { View } from "./parts.tsx";

/** With more, or on a phone, they are in a menu. */
const MOST_IN_A_ROW = 12;

/** A thread is named after its parent, as those of two replicas may have one name. */
export function labelOf(nodes: readonly NodeStatus[], key: string): string {
  const node = nodes.find((one) => one.key === key);
  if (node === undefined) return key;
  return node.parent === undefined ? node.name : `${labelOf(nodes, node.parent)} › ${node.name}`;
}

export function conditionOf({ status, troubles }: NodeStatus): {
  tone: "good" | "warn" | "bad" | "quiet";
  text?: string;
} {
  if (status === "silent" || status === "failing") return { tone: "bad", text: "silent" };
  if (status !== "answering") return { tone: "quiet", text: status === "old" ? "earlier release" : "asked" };
  return troubles > 0 ? { tone: "warn", text: plural(troubles, "trouble") } : { tone: "good" };
}

/** Shows how each node is, and leads to this view of it. */
export function NodePicker({ view }: { view: string }): View | null {
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  const viewed = useContext(NodeContext);
  if (nodes.length < 2 && (nodes.length === 0 || nodes[0]?.key === viewed)) return null;
  return (
    <div class={nodes.length > MOST_IN_A_ROW ? "pickers crowded" : "pickers"}>
      <select
        aria-label="Node"
        value={viewed}
        onChange={({ currentTarget }) => location.assign(hrefOf(view, currentTarget.value))}
      >
        {nodes.map((node) => (
          <option key={node.key} value={node.key}>
            {[`Node ${labelOf(nodes, node.key)}`, conditionOf(node).text].filter(Boolean).join(": ")}
          </option>
        ))}
      </select>
      <ul class="picker" aria-label="Nodes">
        {nodes.map((node) => {
          const { tone, text } = conditionOf(node);
          return (
            <li key={node.key}>
              <a
                class={tone === "quiet" ? "stopped" : `${tone}-state`}
                href={hrefOf(view, node.key)}
                aria-current={node.key === viewed || undefined}
              >
                <span class="dot" />
                {labelOf(nodes, node.key)} {text !== undefined && <span class={tone}>{text}</span>}
              </a>
            </li>
          );
        })}
      </ul>
    </div>
  );
}
