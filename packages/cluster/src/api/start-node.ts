import { BeamishError, exited, type Op } from "@beamish/actors";
import { attemptWithSignal, Operation, requestStop } from "@beamish/actors/internal";
import { checkCount, checkOptions, invalid, preview } from "@beamish/actors/util";
import { compile, type Instance, ServerDefinition } from "@beamish/otp/internal";
import type { Session } from "../connection/session.ts";
import { checkFailureTimeout, DEFAULT_HEARTBEAT_TIMEOUT, KeeperHandle } from "../node/keeper.ts";
import { checkClusterWideName, generatedName } from "../node/names.ts";
import { BaseTransport, type Member } from "../node/network.ts";
import { DEFAULT_MAX_BUFFER, type Node, thisNode } from "../node/node.ts";
import type { NodeHandle, NodeOptions } from "../types.ts";

/** Well above what may be on its way unacknowledged when all is well. */
const SMALLEST_BUFFER = 1024 * 1024;

interface Plan {
  readonly node: Node;
  readonly name: string;
  readonly transport: BaseTransport | undefined;
  readonly heartbeatTimeout: number;
}

type Leave = (() => Promise<void>) | undefined;

const code = compile({
  name: "Node",
  init: (plan: Plan, instance: Instance) => plan.transport?.join(memberFor(plan, instance)),
  async terminate({ state: leave, process }: Instance<Leave>): Promise<void> {
    const node = thisNode();
    node.beginStopping();
    for (const dependent of [...node.dependents].reverse()) {
      requestStop(dependent, "shutdown");
      await exited(dependent);
    }
    // With its server silent, no acknowledgement will come.
    if (await (node.network?.isAnswering() ?? true)) await node.drained();
    // If it was killed meanwhile, the node may be in its next life by now.
    if (!process.alive) return;
    node.end();
    await leave?.();
  },
});

function memberFor({ node, name, heartbeatTimeout }: Plan, { process, self }: Instance): Member {
  const sessionWith = (other: string): Session | undefined =>
    process.alive && !node.ports.has(other) ? node.connectionTo(other)?.session : undefined;
  return {
    name,
    heartbeatTimeout,
    signal: self.signal,
    attach(network) {
      if (process.alive) node.network = network;
    },
    receive(from, route, packet) {
      if (process.alive) node.receive(from, route, packet);
    },
    meet: async (other) => (process.alive ? node.dial(other)?.settled : undefined),
    peers: () => node.networkConnections().map((connection) => connection.node),
    absent: (other) => sessionWith(other)?.close("unreachable"),
    returned(other) {
      // One that is still opening has lost nothing, and the node that has returned is about to say hello.
      const session = sessionWith(other);
      if (session?.hasOpened) session.close("closed");
    },
    interrupted() {
      if (process.alive) node.closeNetworkConnections("unreachable");
    },
    fail: (error) => process.end(error),
  };
}

/**
 * Makes this thread a node, whose processes can talk to those of other nodes, and resolves once it has met the nodes
 * that are up. With a transport, it keeps Node alive until it is stopped.
 *
 * Fails with `name_taken` if another node has the name, `noconnection` if it can't join, `already_started` if this
 * thread is a node already, `timeout` or `cancelled`.
 *
 * @example
 * const node = await startNode({ name: "a", transport: nats({ servers: "localhost:4222" }) });
 * send({ node: "b", name: "printer" }, "hello");
 * await node.stop();
 */
export function startNode(options: NodeOptions): Op<NodeHandle> {
  return attemptWithSignal("startNode", options, () => {
    checkOptions("startNode", options, ["name", "transport", "heartbeatTimeout", "maxBuffer", "timeout", "signal"]);
    const { transport, timeout, maxBuffer = DEFAULT_MAX_BUFFER } = options;
    const node = thisNode();
    const { name: given = node.origin === "thread" ? node.name : generatedName() } = options;
    const name = checkClusterWideName("startNode: name", given);
    const patience = options.heartbeatTimeout ?? DEFAULT_HEARTBEAT_TIMEOUT;
    const heartbeatTimeout = checkFailureTimeout("startNode: heartbeatTimeout", patience);
    checkCount("startNode: maxBuffer", maxBuffer, SMALLEST_BUFFER);
    if (transport !== undefined && !(transport instanceof BaseTransport)) {
      throw invalid("startNode: transport", "what `nats` or `postgres` returned", transport);
    }
    assertVacant(node, name);

    const definition = new ServerDefinition(code, (keeper) => new KeeperHandle(keeper as never, name));
    const launch = definition.launch({ node, name, transport, heartbeatTimeout } satisfies Plan, { timeout });
    if (node.origin === "thread") node.maxBuffer = options.maxBuffer ?? node.maxBuffer;
    else node.begin(name, maxBuffer, "started");
    node.keeper = launch.process;
    node.joining = true;
    launch.process.watch({
      onExit() {
        for (const dependent of node.dependents) dependent.endQuietly("killed");
        node.end();
        node.keeper = null;
        node.stopping = false;
      },
    });

    const started = new Operation<NodeHandle>();
    launch.onSettled(() => {
      node.joining = false;
      if (launch.fulfilled) started.resolve(launch.result as NodeHandle);
      else started.reject(ownCause(launch.result as BeamishError));
    });
    started.onRelease(() => launch.cancel(started.result));
    return started;
  });
}

function assertVacant(node: Node, name: string): void {
  const refuse = (advice: string): never => {
    throw new BeamishError("already_started", `startNode: this thread is already node ${preview(node.name)}${advice}`);
  };
  if (node.keeper !== null) refuse("");
  if (node.origin === "implicit" && node.dependents.size > 0) refuse("; call `startNode` before `startThread`");
  if (node.origin === "thread" && name !== node.name) refuse(", and can join a cluster only under that name");
}

/** That a process keeps the node is a detail: the caller wants to know why it couldn't join. */
function ownCause(error: BeamishError): BeamishError {
  return error.cause instanceof BeamishError ? error.cause : error;
}
