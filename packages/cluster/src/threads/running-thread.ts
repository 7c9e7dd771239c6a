import { MessageChannel, type MessagePort, Worker, type WorkerOptions } from "node:worker_threads";
import { BeamishError } from "@beamish/actors";
import { currentRuntime, type ExitHook, type Process } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { DEFAULT_MAX_BUFFER, type Node, thisNode } from "../node/node.ts";
import { threadEntry } from "./main-file.ts";
import type { Boot, Order, Report } from "./orders.ts";
import { Port } from "./port.ts";

/** What a node that was never started by name is called. */
const MAIN = "main";

export interface ThreadPlan {
  readonly url: string;
  readonly name: string;
  readonly heartbeatTimeout: number;
  readonly worker: WorkerOptions;
}

const threads = (): Map<string, RunningThread> => new Map();

export function assertNameFree(name: string): void {
  const node = thisNode();
  const isThread = currentRuntime().local(threads).has(name) || node.ports.has(name);
  if (name !== (node.name ?? MAIN) && !isThread && !node.connectionTo(name)?.ready) return;
  throw new BeamishError("name_taken", `startThread: there is already a node named ${preview(name)}`);
}

/** A worker thread, tied to the process that keeps it: when either ends, so does the other. */
export class RunningThread implements ExitHook {
  /** It stays pending if the thread fails first, since the keeper then exits. */
  readonly loaded: Promise<void>;
  private readonly node: Node = thisNode();
  private readonly siblings = currentRuntime().local(threads);
  private readonly name: string;
  private readonly keeper: Process;
  private readonly worker: Worker;
  private readonly port: Port;
  private readonly control: MessagePort;
  private readonly ended: Promise<void>;
  private phase: "loading" | "running" | "stopping" = "loading";

  constructor({ url, name, heartbeatTimeout, worker }: ThreadPlan, keeper: Process) {
    const { node } = this;
    const mainFile = threadEntry();
    // Two starts under one name may both have got this far.
    assertNameFree(name);
    if (node.name === undefined && node.keeper === null) node.begin(MAIN, DEFAULT_MAX_BUFFER, "implicit");
    node.addDependent("startThread", keeper);
    this.name = name;
    this.keeper = keeper;
    // Not with `new`, where Turbopack would look for the file while it builds, and fail.
    this.worker = Reflect.construct(Worker, [mainFile, { ...worker, name }]);

    const packets = new MessageChannel();
    const control = new MessageChannel();
    const ends = { packets: packets.port2, control: control.port2 };
    const boot: Boot = { url, name, parent: node.name as string, maxBuffer: node.maxBuffer, ...ends };
    this.worker.postMessage(boot, Object.values(ends));
    this.control = control.port1;
    const onSilence = (): void =>
      this.end(new BeamishError("timeout", `Thread ${preview(name)} didn't answer for ${heartbeatTimeout} ms`));
    this.port = new Port(node, name, packets.port1, { timeout: heartbeatTimeout, onSilence });

    this.loaded = new Promise((resolve) => {
      this.control.on("message", (report: Report) => {
        if (!keeper.alive) return;
        if (report === "online") this.port.open();
        else {
          this.phase = "running";
          resolve();
        }
      });
    });
    this.ended = this.followEnd();
    for (const sibling of this.siblings.values()) this.meet(sibling);
    this.siblings.set(name, this);
    node.threadKeepers.set(name, keeper);
    keeper.watch(this);
  }

  /** Lets the thread take what was sent to it and shut down. The heartbeat still ends one that spins. */
  async stop(): Promise<void> {
    this.phase = "stopping";
    await this.node.connectionTo(this.name)?.drained();
    this.order({ type: "stop" });
    await this.ended;
  }

  /** The keeper has exited. */
  onExit(): void {
    this.siblings.delete(this.name);
    this.node.threadKeepers.delete(this.name);
    this.port.close();
    // `control` is left to close with the thread, which may still poll it: on Node 20, polling a closed port is fatal.
    void this.worker.terminate();
  }

  /** Threads talk directly, so that a busy parent doesn't hold them up. */
  private meet(sibling: RunningThread): void {
    const { port1, port2 } = new MessageChannel();
    this.order({ type: "meet", node: sibling.name, port: port1 });
    sibling.order({ type: "meet", node: this.name, port: port2 });
  }

  private order(order: Order): void {
    this.control.postMessage(order, order.type === "meet" ? [order.port] : []);
  }

  private async followEnd(): Promise<void> {
    const errors: unknown[] = [];
    this.worker.on("error", (error) => errors.push(error));
    const status = await new Promise((resolve) => this.worker.on("exit", resolve));
    await this.port.emptied;
    if (errors.length > 0) this.end(errors[0]);
    else if (status !== 0 || this.phase === "loading") {
      this.end(new BeamishError("exited", `Thread ${preview(this.name)} exited with status ${status}`));
    } else if (this.phase === "running") this.end("normal");
  }

  private end(reason: unknown): void {
    // Its starter hears of a failed start from the start itself, so the link mustn't kill it too.
    if (this.phase === "loading" && this.keeper.alive) this.keeper.unlinkParent();
    this.keeper.end(reason);
  }
}
