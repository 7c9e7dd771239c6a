/** Keeps track of what a simulation has asked of the real world, so that its clock never jumps past the answer. */

import { createHook } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { Socket } from "node:net";
import { isCall, type Runtime } from "@beamish/actors/internal";
import { observe } from "@beamish/actors/seams";
import { type Strand, strandIn } from "./strand.ts";

interface Work {
  readonly what: string;
  readonly strand: Strand;
  /** `"idle"` work may be busy again, as a socket is when a pool reuses it. */
  state(): "busy" | "idle" | "over";
}

/** What Node's resources show of their state. */
interface Resource {
  hasRef?(): boolean | undefined;
  readonly handle?: Resource;
  readonly _destroyed?: boolean;
  readonly ondone?: unknown;
  readonly buffer?: unknown;
}

const WORDS: Record<string, string> = {
  Timeout: "a real timer",
  Immediate: "a setImmediate",
  TCPSERVERWRAP: "a listening server",
  PIPESERVERWRAP: "a listening server",
  TCPWRAP: "an open socket",
  UDPWRAP: "an open socket",
  PIPEWRAP: "an open pipe",
  PROCESSWRAP: "a child process",
  FSREQCALLBACK: "a file operation",
  FSREQPROMISE: "a file operation",
  FSEVENTWRAP: "a file watcher",
};

const LIBUV_REQUEST = /^(FSREQ\w+|FILEHANDLECLOSEREQ|\w+(REQ|CONNECT|SEND)WRAP|(QUERY|WRITE|SHUTDOWN)WRAP)$/;
const FETCH_CHANNEL = "undici:request:create";

/** Whether async hooks tell of what is begun. Bun's tell of nothing, and Deno's of no promise or file operation. */
export function canSeeRealWork(): boolean {
  let seen = false;
  const hook = createHook({
    init(_id, type) {
      seen ||= type === "PROMISE";
    },
  }).enable();
  void new Promise(() => {});
  hook.disable();
  return seen;
}

export class RealWork {
  /** Whether a microtask or a tick may have been queued since this was last cleared. */
  microtasksQueued = false;
  /** Whether the clock has had to wait for any whose timing the seed can't repeat. */
  happened = false;
  private readonly runtime: Runtime;
  private readonly all = new Set<Work>();
  private readonly requests = new Set<number>();
  private readonly stopObserving: () => void;
  private readonly stopWatchingWrites: () => void;

  private readonly beginnings = createHook({
    init: (id, type, _trigger, resource) => {
      this.microtasksQueued = true;
      if (type !== "PROMISE") this.began(id, type, resource);
    },
    promiseResolve: () => {
      this.microtasksQueued = true;
    },
  });

  /** On only once there is a request, as a `destroy` hook slows every promise. */
  private readonly endings = createHook({
    after: (id) => this.requests.delete(id),
    destroy: (id) => this.requests.delete(id),
  });

  constructor(runtime: Runtime) {
    this.runtime = runtime;
    // Node opens these on first use, and they stay open.
    void [process.stdout, process.stderr];
    this.beginnings.enable();
    subscribe(FETCH_CHANNEL, this.fetched);
    this.stopWatchingWrites = watchWrites((socket) => this.wrote(socket));
    this.stopObserving = observe({
      mail: (to, message) => {
        if (to.runtime === runtime || !isCall(message)) return;
        this.holdWhile(`a call to ${to.describe()}, which is outside the simulation`, () => message.pending);
      },
    });
  }

  stop(): void {
    this.beginnings.disable();
    this.endings.disable();
    unsubscribe(FETCH_CHANNEL, this.fetched);
    this.stopObserving();
    this.stopWatchingWrites();
    this.all.clear();
  }

  holdWhile(what: string, isBusy: () => boolean): void {
    this.add(what, () => (isBusy() ? "busy" : "over"));
  }

  get isBusy(): boolean {
    return this.all.size > 0 && this.busy().length > 0;
  }

  /** Whether some of it will end in the event loop's next turn. */
  get isImminent(): boolean {
    return this.busy().some(({ what }) => what === WORDS.Immediate);
  }

  describe(): string[] {
    return this.busy().map(({ what, strand }) => `${what}, from ${strand.describe()}`);
  }

  private busy(): Work[] {
    return [...this.all].filter((work) => {
      const state = work.state();
      if (state === "over") this.all.delete(work);
      if (state === "busy" && work.what !== WORDS.Immediate) this.happened = true;
      return state === "busy";
    });
  }

  private add(what: string, state: Work["state"]): void {
    const strand = strandIn(this.runtime);
    if (strand === undefined) return;
    this.all.add({ what, strand, state });
  }

  private began(id: number, type: string, resource: Resource): void {
    if (strandIn(this.runtime) === undefined) return;
    const what = WORDS[type] ?? `a ${type} of Node's`;
    // An HTTP agent announces a reused socket in a wrapper.
    const handle = type === "TCPWRAP" ? (resource.handle ?? resource) : resource;
    if (LIBUV_REQUEST.test(type)) {
      this.requested(id, what, () => true);
    } else if (type.endsWith("REQUEST")) {
      // Synchronous crypto makes these too, but gives them no callback. Nor does Node 24's Web Crypto.
      const promised = new Error().stack?.includes("jobPromise") === true;
      this.requested(id, "a crypto job", () => promised || resource.ondone !== undefined);
    } else if (type === "ZLIB") {
      this.add(what, () => (resource.buffer ? "busy" : "idle"));
    } else if (typeof handle.hasRef === "function") {
      this.add(what, () => (handle._destroyed ? "over" : handle.hasRef?.() ? "busy" : "idle"));
    }
  }

  private requested(id: number, what: string, isAsync: () => boolean): void {
    this.requests.add(id);
    this.endings.enable();
    this.holdWhile(what, () => this.requests.has(id) && isAsync());
  }

  /** A socket that is older than the simulation, such as a database pool's, owes an answer once it is written to. */
  private wrote(socket: Socket & { readonly _handle?: Resource | null }): void {
    if (socket === (process.stdout as Socket) || socket === (process.stderr as Socket)) return;
    const { bytesRead } = socket;
    const isOpen = (): boolean => socket.readable && socket._handle?.hasRef?.() !== false;
    this.holdWhile("a write to a socket, with no answer yet", () => isOpen() && socket.bytesRead === bytesRead);
  }

  /** `fetch` may use a connection that is older than the simulation. */
  private readonly fetched = (message: unknown): void => {
    const { request } = message as { request: { completed: boolean; aborted: boolean } };
    this.holdWhile("a fetch", () => !request.completed && !request.aborted);
  };
}

/** A write that the OS takes at once makes no async resource, so no hook sees it. Returns the way to stop. */
function watchWrites(wrote: (socket: Socket) => void): () => void {
  const { write } = Socket.prototype;
  const wasInherited = !Object.hasOwn(Socket.prototype, "write");
  Socket.prototype.write = function (this: Socket, ...args: unknown[]): boolean {
    wrote(this);
    return Reflect.apply(write, this, args);
  };
  return () => {
    if (wasInherited) Reflect.deleteProperty(Socket.prototype, "write");
    else Socket.prototype.write = write;
  };
}
