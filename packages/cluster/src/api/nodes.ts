import type { Pid } from "@beamish/actors";
import { checkLocalPid, type ExitHook, type Process } from "@beamish/actors/internal";
import { checkPid, checkText } from "@beamish/actors/util";
import { thisNode } from "../node/node.ts";
import { RemotePid } from "../node/remote.ts";
import type { NodeDown, NodeMonitor, NodeUp } from "../types.ts";

/** This node's name, if a node is running on this thread. */
export function nodeName(): string | undefined {
  return thisNode().name;
}

/** The name of the node that a process is on. For a local one, that is `nodeName()`. */
export function nodeOf(pid: Pid): string | undefined {
  const peer = checkPid("nodeOf: pid", pid);
  return peer instanceof RemotePid ? peer.identity.node : nodeName();
}

/** The other nodes that are connected now, sorted. */
export function nodes(): string[] {
  return thisNode().connectedNodes();
}

/** Sends a local process `NODEUP` for each node that is connected now, and then every `NODEUP` and `NODEDOWN`. */
export function monitorNodes(pid: Pid<NodeUp | NodeDown>): NodeMonitor {
  const process = checkLocalPid("monitorNodes: pid", pid);
  for (const node of nodes()) process.post({ type: "NODEUP", node } satisfies NodeUp);
  return subscribe(process, (event, wasUp) => {
    if (event.type === "NODEUP" || wasUp) process.post({ ...event });
  });
}

/** Sends a local process one `NODEDOWN`, when the connection to a node ends or can't be made. */
export function monitorNode(pid: Pid<NodeDown>, node: string): NodeMonitor {
  const process = checkLocalPid("monitorNode: pid", pid);
  if (checkText("monitorNode: node", node) === nodeName()) return { cancel() {} };
  if (thisNode().dial(node) === undefined) {
    process.post({ type: "NODEDOWN", node, reason: "unreachable" } satisfies NodeDown);
    return { cancel() {} };
  }
  const monitor = subscribe(process, (event) => {
    if (event.type !== "NODEDOWN" || event.node !== node) return;
    monitor.cancel();
    process.post({ ...event });
  });
  return monitor;
}

function subscribe(process: Process, listener: (event: NodeUp | NodeDown, wasUp: boolean) => void): NodeMonitor {
  const { listeners } = thisNode();
  const cancel = (): void => {
    listeners.delete(listener);
    process.unwatch(hook);
  };
  const hook: ExitHook = { onExit: cancel };
  listeners.add(listener);
  process.watch(hook);
  return { cancel };
}
