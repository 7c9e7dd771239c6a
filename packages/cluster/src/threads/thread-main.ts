/** Where a thread begins: it becomes a node, and then loads the user's module. */

import { once } from "node:events";
import { type MessagePort, parentPort, receiveMessageOnPort } from "node:worker_threads";
import { shutdown } from "@beamish/actors";
import { thisNode } from "../node/node.ts";
import type { Boot, Order, Report } from "./orders.ts";
import { Port } from "./port.ts";

const [{ url, name, parent, maxBuffer, packets, control }] = (await once(parentPort as MessagePort, "message")) as [
  Boot,
];
const node = thisNode();
const report = (news: Report): void => control.postMessage(news);

async function stop(): Promise<void> {
  await shutdown();
  // A thread's output goes by way of its parent, and an exit would cut it short.
  for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write("", resolve));
  // In a thread, this ends only the thread, whatever sockets and timers the module has left open.
  process.exit(0);
}

function obey(order: Order): void {
  if (order.type === "meet") new Port(node, order.node, order.port).open();
  else void stop();
}

node.begin(name, maxBuffer, "thread");
node.parent = parent;
new Port(node, parent, packets).open();
control.on("message", obey);
// A pid of a new sibling may come by way of a third thread, ahead of the introduction.
node.refreshPorts = () => {
  for (let next = receiveMessageOnPort(control); next !== undefined; next = receiveMessageOnPort(control)) {
    obey(next.message);
  }
};
process.on("exit", () => node.flush());
report("online");
await node.connectionTo(parent)?.settled;

await import(url);
// So that the groups that the module has joined are known by the time that `startThread` resolves.
await node.connectionTo(parent)?.drained();
report("loaded");
