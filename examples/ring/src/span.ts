import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { startNode, startOn } from "beamish/cluster";
import { Builder } from "./builder.ts";
import { type Network, transportOver } from "./network.ts";
import type { ArcBuilder } from "./ring.ts";

/** The other nodes of a ring. */
export interface Span {
  builders: ArcBuilder[];
  /** Resolves once each of them has had all that was sent to it before. */
  caughtUp(): Promise<unknown>;
  stop(): Promise<void>;
}

/** Makes this the first of `size` nodes, and runs `program` in an OS process for each of the others. */
export async function startSpan(program: URL, size: number, network: Network): Promise<Span> {
  // Several rings may share a server.
  const nameOf = (place: number): string => `n${place}@${process.pid}`;
  const node = await startNode({ name: nameOf(1), transport: transportOver(network) });
  const names = Array.from({ length: size - 1 }, (_, index) => nameOf(index + 2));
  const children = names.map((name) => fork(program, [name, ...network], { stdio: ["ignore", 2, 2, "ipc"] }));

  async function stop(): Promise<void> {
    await node.stop();
    for (const child of children) if (child.connected) child.disconnect();
  }

  try {
    await Promise.all(children.map(untilUp));
    const handles = await Promise.all(names.map((name) => startOn(name, Builder)));
    return {
      builders: handles.map((handle) => (size, next) => handle.call("arc", { size, next }, { timeout: Infinity })),
      caughtUp: () => Promise.all(handles.map((handle) => handle.call("ping", undefined, { timeout: Infinity }))),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

function untilUp(child: ChildProcess): Promise<unknown> {
  const failed = once(child, "exit").then(() => Promise.reject(new Error("a node ended before it had joined")));
  return Promise.race([once(child, "message"), failed]);
}
