/** This thread as a node. There is one for each runtime, which lasts through all its lives and between them. */

import { BeamishError } from "@beamish/actors";
import { currentRuntime, isLocal, type Peer, type Process } from "@beamish/actors/internal";
import { NoProcess, noProcess } from "@beamish/actors/seams";
import { inCleanContext, log, preview } from "@beamish/actors/util";
import { dependOn, type Lifeline, type OtherNodes, sharedGroups, threadListeners } from "@beamish/otp/internal";
import { Connection, type Host } from "../connection/connection.ts";
import type { DownReason, Route } from "../connection/route.ts";
import { disown } from "../connection/session.ts";
import type { NodeDown, NodeHealth, NodeUp } from "../types.ts";
import { type Header, Kind, readHeader } from "../wire/packet.ts";
import { Signal } from "../wire/signals.ts";
import { complaints } from "./complaints.ts";
import { Exposed } from "./exposed.ts";
import { GlobalNames } from "./global-names.ts";
import { IdentityTable } from "./identity-table.ts";
import type { Network } from "./network.ts";
import { OBSERVER, observerDoor } from "./observer-door.ts";
import { type Dialer, RemotePid } from "./remote.ts";

export const DEFAULT_MAX_BUFFER = 64 * 1024 * 1024;
const MOST_LOSSES_KEPT = 100;

/** How a node came to be: by `startNode`, by starting a thread without that, or as a thread that another started. */
type Origin = "started" | "implicit" | "thread";

const create = (): Node => new Node();

export function thisNode(): Node {
  return currentRuntime().local(create);
}

export class Node implements Host, Dialer, OtherNodes {
  name: string | undefined = undefined;
  origin: Origin = "started";
  /** The process that `startNode` made. */
  keeper: Process | null = null;
  joining = false;
  stopping = false;
  maxBuffer = DEFAULT_MAX_BUFFER;
  readonly identities = new IdentityTable(this);
  readonly exposed = new Exposed();
  readonly connections = new Map<string, Connection>();
  readonly globalNames = new GlobalNames(this.connections);
  /** The routes to threads. They hide any node of the same name on the network. */
  readonly ports = new Map<string, Route>();
  /** The threads that it has started itself, each with the process that keeps it, and the node that started this one. */
  readonly threadKeepers = new Map<string, Process>();
  parent: string | undefined = undefined;
  /** Takes in any routes to threads that are on their way here. */
  refreshPorts: (() => void) | null = null;
  network: Network | null = null;
  /** The processes that keep its threads and singletons, which must stop before it does. */
  readonly dependents = new Set<Process>();
  /** A failed attempt to connect is `wasUp: false`. */
  readonly listeners = new Set<(event: NodeUp | NodeDown, wasUp: boolean) => void>();

  private readonly runtime = currentRuntime();
  private lifeline: Lifeline = { cut: false };
  private readonly isolations = new Map<object, string>();
  /** The nodes that went without a farewell and haven't come back, for the observer. The latest is last. */
  private readonly losses = new Map<string, { readonly reason: DownReason; readonly time: number }>();
  private readonly complain = complaints();

  // Lives

  begin(name: string, maxBuffer: number, origin: Origin): void {
    this.name = name;
    this.maxBuffer = maxBuffer;
    this.origin = origin;
    this.stopping = false;
    this.identities.beginLife();
    // An owner of its last life may have gone only after that ended.
    this.globalNames.forgetHandovers();
    this.runtime.local(sharedGroups).others = this;
    this.runtime.routeRemoteNames((node, name) =>
      node === this.name ? this.registered(name) : this.identities.named(node, name),
    );
  }

  /** A thread only leaves the network: it is a node for as long as it runs. */
  end(): void {
    this.flush();
    this.network = null;
    this.isolations.clear();
    this.losses.clear();
    if (this.origin !== "thread") this.ports.clear();
    this.closeNetworkConnections("stopped");
    this.globalNames.forgetHandovers();
    if (this.origin === "thread") return;
    this.name = undefined;
    this.runtime.routeRemoteNames(null);
  }

  closeNetworkConnections(reason: DownReason): void {
    for (const { session } of this.networkConnections()) session.close(reason);
  }

  networkConnections(): Connection[] {
    return [...this.connections.values()].filter(({ node }) => !this.ports.has(node));
  }

  flush(): void {
    for (const { outbox } of this.connections.values()) outbox.flush();
  }

  async drained(): Promise<void> {
    await Promise.all([...this.connections.values()].map((connection) => connection.drained()));
  }

  /** No dependent is restarted from now on, not even one that had crashed before. */
  beginStopping(): void {
    this.stopping = true;
    this.lifeline.cut = true;
    this.lifeline = { cut: false };
  }

  addDependent(where: string, process: Process): void {
    if (this.stopping) throw new BeamishError("noconnection", `${where}: node ${preview(this.name)} is stopping`);
    this.dependents.add(process);
    dependOn(process, this.lifeline);
    process.watch({ onExit: () => this.dependents.delete(process) });
  }

  health(): NodeHealth {
    const { name, network, stopping, joining, globalNames } = this;
    const server = network?.server;
    const connection = network === null ? "none" : server === undefined ? "reconnecting" : "connected";
    const leaseError = network === null ? undefined : leaseErrorOf(network);
    const [isolation] = this.isolations.values();
    return {
      ok: name !== undefined && !stopping && !joining && leaseError === undefined && isolation === undefined,
      node: name,
      connection,
      server,
      leaseError,
      ...(isolation !== undefined && { isolation }),
      nodes: this.connectedNodes(),
      singletons: [...globalNames.candidates.values()].flatMap((here) => [...here].map((one) => one.health())),
    };
  }

  noteIsolation(finder: object, what: string | undefined): void {
    if (what === undefined) this.isolations.delete(finder);
    else this.isolations.set(finder, what);
  }

  report(limit: number): object {
    const health = this.health();
    const threads = health.nodes.filter((node) => this.ports.has(node));
    return {
      ...health,
      singletons: health.singletons.slice(0, limit),
      threads,
      transport: this.network?.kind,
      owners: this.globalNames.owners(limit),
      parent: this.parent,
      ownThreads: [...this.threadKeepers].map(([name, keeper]) => ({ name, keeper: keeper.id })),
      losses: [...this.losses].map(([node, loss]) => ({ node, ...loss })),
    };
  }

  observerOn(node: string): Peer {
    return this.identities.named(node, OBSERVER);
  }

  // Connections

  connectedNodes(): string[] {
    return [...this.connections.values()]
      .filter(({ ready }) => ready)
      .map(({ node }) => node)
      .sort();
  }

  connectionTo(node: string): Connection | undefined {
    return this.connections.get(node);
  }

  dial(node: string): Connection | undefined {
    return this.connections.get(node) ?? this.dialAfresh(node);
  }

  private dialAfresh(node: string): Connection | undefined {
    if (this.name === undefined || node === this.name) return undefined;
    if (!this.ports.has(node)) this.refreshPorts?.();
    const route = this.ports.get(node) ?? this.network?.routeTo(node);
    if (route === undefined || this.connections.has(node)) return this.connections.get(node);
    this.open(node, route).session.sayHello();
    return this.connections.get(node);
  }

  private open(node: string, route: Route): Connection {
    const connection = new Connection(node, route, this);
    this.connections.set(node, connection);
    const { outbox } = connection;
    for (const table of this.runtime.local(sharedGroups).tables) {
      for (const membership of table.memberships()) outbox.send(Signal.group, [...membership, true]);
    }
    this.globalNames.introduce(outbox);
    outbox.send(Signal.ready, []);
    return connection;
  }

  /** Takes whatever a transport has received. It never throws. */
  receive(node: string, route: Route, bytes: Uint8Array): void {
    if (this.name === undefined || node === this.name || (this.ports.get(node) ?? route) !== route) return;
    inCleanContext(() => {
      let connection: Connection | undefined;
      try {
        const packet = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
        const header = readHeader(packet);
        connection = this.connectionFor(node, route, header);
        if (connection === undefined) disown(route, header);
        else connection.session.receive(header, packet);
      } catch (error) {
        this.complain({ node }, `Dropped a malformed packet from node ${preview(node)}. ${preview(error)}`);
        // What the packet held is lost, and a loss must not be silent.
        connection?.session.close("malformed");
      }
    });
  }

  private connectionFor(node: string, route: Route, header: Header): Connection | undefined {
    const present = this.connections.get(node);
    if (present?.session.isSupersededBy(header)) present.session.close("closed");
    const connection = this.connections.get(node) ?? (header.kind === Kind.hello ? this.open(node, route) : undefined);
    return connection?.session.accepts(header) ? connection : undefined;
  }

  onReady({ node }: Connection): void {
    this.losses.delete(node);
    if (this.threadKeepers.has(node)) for (const listener of this.runtime.local(threadListeners)) listener(node);
    for (const listener of [...this.listeners]) listener({ type: "NODEUP", node }, false);
  }

  onClosing({ node }: Connection): void {
    this.connections.delete(node);
  }

  onClosed({ node, ready }: Connection, reason: DownReason): void {
    if (reason !== "closed" && reason !== "stopped" && (ready || reason === "overflow")) {
      log("warn", { node, reason }, `Lost the connection to node ${preview(node)}: ${reason}`);
      // A thread that is lost ends its keeper, and that is reported as a crash.
      if (!this.ports.has(node)) this.losses.set(node, { reason, time: Date.now() });
      if (this.losses.size > MOST_LOSSES_KEPT) this.losses.delete(this.losses.keys().next().value as string);
    }
    for (const listener of [...this.listeners]) listener({ type: "NODEDOWN", node, reason }, ready);
  }

  async isAbsent(node: string): Promise<boolean> {
    return node !== this.name && !this.ports.has(node) && ((await this.network?.isAbsent(node)) ?? false);
  }

  // What other nodes ask

  locate(target: Peer): Peer {
    if (isLocal(target)) return target;
    const id = target instanceof RemotePid ? target.identity.id : undefined;
    if (id === OBSERVER) return observerDoor;
    return typeof id === "string" ? this.registered(id) : noProcess;
  }

  private registered(name: string): Peer {
    return this.runtime.whereis(name) ?? new NoProcess(name);
  }

  start(behaviour: string, arg: unknown, options: object): ReturnType<Host["start"]> {
    return this.exposed.start(this.name as string, behaviour, arg, options);
  }

  // Groups and global names

  get isCutOff(): boolean {
    return this.network !== null && this.network.server === undefined;
  }

  tell(scope: string, group: string | number, member: Peer, joined: boolean): void {
    for (const { outbox } of [...this.connections.values()]) outbox.send(Signal.group, [scope, group, member, joined]);
  }

  members(scope: string, group: string | number): Peer[] {
    return [...this.connections.values()].flatMap(({ roster }) => [...roster.members(scope, group)]);
  }

  onGlobalName(name: string, ownerHasLeft: boolean): void {
    this.globalNames.changed(name, ownerHasLeft);
  }
}

function leaseErrorOf({ kind, server, outage, leaseFailure }: Network): string | undefined {
  if (server !== undefined) return leaseFailure && preview(leaseFailure);
  return `${kind} is out of reach${outage === undefined ? "" : `: ${outage}`}`;
}
