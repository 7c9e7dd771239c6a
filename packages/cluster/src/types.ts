import type { ResourceLimits } from "node:worker_threads";
import type { Op, Pid, WaitOptions } from "@beamish/actors";
import type { ChildOptions, ChildSpec, Handle, StartOptions } from "@beamish/otp";
import type { DownReason } from "./connection/route.ts";

/** A way to reach nodes on other machines. `postgres` or `nats` makes one. */
export interface Transport {
  /** Tells it from other objects for the compiler; absent at run time. */
  readonly "~transport": true;
}

/** What `startNode` takes. `timeout` limits the start, and there is none by default. */
export interface NodeOptions extends WaitOptions {
  /**
   * What other nodes call this one: up to 100 characters, and unique in its cluster. By default it is made up of the
   * host's name, the pid and a random part. On a thread, it is the name that the thread has.
   */
  readonly name?: string | undefined;
  /** How to reach other machines, from `postgres` or `nats`. Without one, the node reaches only its own threads. */
  readonly transport?: Transport | undefined;
  /** How many milliseconds another node may be silent before it counts as lost: 10,000 by default. */
  readonly heartbeatTimeout?: number | undefined;
  /** How many bytes may wait for one slow node before it counts as lost: 64 MiB by default. Its threads inherit it. */
  readonly maxBuffer?: number | undefined;
}

/** A running node or thread. Its `pid` is a local process that lives exactly as long. */
export interface NodeHandle extends Handle {
  /** What other nodes call it, as in the address `{ node, name }`. */
  readonly name: string;
}

/** What `startThread` takes. `timeout` limits the loading of the module, and there is none by default. */
export interface ThreadOptions extends WaitOptions {
  /** The name of the thread's node. */
  readonly name: string;
  /** A process that is linked to the thread, as its parent. */
  readonly link?: Pid | undefined;
  /** How many milliseconds it may go without a break before it is terminated: 10,000 by default, or `Infinity`. */
  readonly heartbeatTimeout?: number | undefined;
  /** A value that is copied to the thread, which reads it as `workerData` of `node:worker_threads`. */
  readonly workerData?: unknown;
  /** The thread's `process.env`: a copy of this thread's by default. */
  readonly env?: Record<string, string | undefined> | undefined;
  /** Node's command-line options for the thread, as for a `Worker`. It inherits this thread's by default. */
  readonly execArgv?: string[] | undefined;
  /** Bounds the thread's JavaScript heap, as for a `Worker`. It doesn't bound buffers, so it is no sandbox. */
  readonly resourceLimits?: ResourceLimits | undefined;
}

/** What `Thread.child` takes. The child's `id` is the thread's `name` by default. */
export interface ThreadChildOptions
  extends Omit<ThreadOptions, "link" | "signal">,
    Pick<ChildOptions, "id" | "restart" | "shutdown" | "significant" | "backoff"> {}

/** What `postgres` takes. */
export interface PostgresOptions {
  /** Only nodes with the same one see each other. Letters, digits, `_` and `-`; `"default"` by default. */
  readonly cluster?: string | undefined;
  /** The schema that has its tables, which is made if need be. By default it is the connection's `current_schema()`. */
  readonly schema?: string | undefined;
}

/** The type of `postgres`. */
export interface PostgresApi {
  /**
   * A transport over PostgreSQL, which needs no other server and opens no port. `url` must lead straight to the
   * database, as a pooler in transaction mode can't `LISTEN`. The driver `pg` is loaded when a node starts with it.
   *
   * @example
   * await startNode({ transport: postgres("postgres://app@localhost/bank") });
   */
  (url: string, options?: PostgresOptions): Transport;
  /** The SQL that makes its tables, for a role that may not. Without a `schema`, they go in the current one. */
  ddl(options?: Pick<PostgresOptions, "schema">): string;
}

/** What `nats` takes. Any option that isn't listed here goes to the NATS client's `connect` as it is. */
export interface NatsOptions {
  /** One or more addresses, such as `"nats.example.com:4222"`. There is no default. */
  readonly servers: string | readonly string[];
  /** Only nodes with the same one see each other. Letters, digits, `_` and `-`; `"default"` by default. */
  readonly cluster?: string | undefined;
  /** How many servers keep the leases, if this node is the first of its cluster: 1 by default. */
  readonly replicas?: number | undefined;
  /** How the two buckets are made, for an account that limits them. The node that first makes one decides. */
  readonly bucket?: BucketOptions | undefined;
  /** Any other option, such as `user`, `pass`, `token` or `tls`, goes to the NATS client's `connect`. */
  readonly [clientOption: string]: unknown;
}

/** The settings of a JetStream bucket that an account may require. */
export interface BucketOptions {
  /** The size of each bucket, of which half is kept free. A name takes about 200 bytes. Unlimited by default. */
  readonly maxBytes?: number | undefined;
  /** `"file"` by default. In memory, leases and tokens are lost when all the bucket's servers are down at once. */
  readonly storage?: "file" | "memory" | undefined;
  /** Which servers may keep them. */
  readonly placement?:
    | {
        /**
         * The name of the cluster of NATS servers that must keep them.
         */
        readonly cluster?: string;
        /**
         * The tags that a NATS server must have to keep them.
         */
        readonly tags?: readonly string[];
      }
    | undefined;
}

/** How one of this node's candidates for a global name stands. */
export interface SingletonHealth {
  /** The global name that it stands for. */
  readonly name: string;
  /** Whether the process runs on this node, or this node waits to take over. */
  readonly role: "owner" | "standby";
  /** An owner's fencing token: a number higher than any earlier owner's, by which a store can refuse stale writes. */
  readonly token: number | undefined;
  /** How many milliseconds are left of an owner's lease. It is asked to stop when that falls to 40%. */
  readonly leaseLeft: number | undefined;
}

/** How this node is doing, as plain data. */
export interface NodeHealth {
  /** Whether a node is running here, and if it has a transport, is connected, can keep its leases and isn't isolated. */
  readonly ok: boolean;
  /** This node's name, if one is running. */
  readonly node: string | undefined;
  /** `"none"` for a node without a transport, and when no node is running. */
  readonly connection: "connected" | "reconnecting" | "none";
  /** The address of its NATS or PostgreSQL server, while it is connected. */
  readonly server: string | undefined;
  /** Why leases can't be kept just now, if they can't. */
  readonly leaseError: string | undefined;
  /** Says so, if the entities' store shows other nodes at work, and this one reaches its server but not most of them. */
  readonly isolation?: string;
  /** The other nodes that are connected. */
  readonly nodes: readonly string[];
  /** One entry for each `Singleton` that has been started on this node. */
  readonly singletons: readonly SingletonHealth[];
}

/** The news that a node has connected. */
export interface NodeUp {
  /** Select these messages with `self.receive("NODEUP")`. */
  readonly type: "NODEUP";
  /** The name of the node that has connected. */
  readonly node: string;
}

/** The news that the connection to a node has ended. Messages to it and from it may have been lost. */
export interface NodeDown {
  /** Select these messages with `self.receive("NODEDOWN")`. */
  readonly type: "NODEDOWN";
  /** The name of the node that was lost. */
  readonly node: string;
  /** Why the connection ended, such as `"closed"` if that node stopped, or `"silent"` if it missed its heartbeats. */
  readonly reason: DownReason;
}

/** A subscription to news of nodes. It also ends when its process exits. */
export interface NodeMonitor {
  /** Ends the subscription. News that is already in the mailbox stays there. */
  cancel(): void;
}

/** A process that runs on one node of the cluster at a time. */
export interface SingletonSpec {
  /** The name that is unique in the cluster. `globalName(name)` leads to the process from any node. */
  readonly name: string;
  /** Describes the process, each time that this node wins the name. `token` is higher than any earlier owner's. */
  readonly child: (token: number) => ChildSpec;
  /**
   * How many milliseconds the other nodes wait for an owner that has gone quiet. It is 10,000 by default, or 30,000
   * on a replicated bucket, which outlasts an election among its servers.
   */
  readonly lease?: number | undefined;
}

/** The type of `Singleton`. A handle is for this node's candidate, and `globalName` leads to the owner. */
export interface SingletonApi {
  /**
   * Makes this node a candidate for the name. If that is free, the child is running by the time that this resolves.
   * Fails with `start_failed`, `timeout`, `cancelled` or `invalid_argument`.
   *
   * @example
   * const Mailer = defineServer({ name: "Mailer", init: (token: number) => ({ token }) });
   * await startNode({ name: "a", transport: nats({ servers: "localhost:4222" }) });
   * await Singleton.start({ name: "mailer", child: (token) => Mailer.child(token) });
   */
  start(spec: SingletonSpec, options?: StartOptions): Op<Handle>;
  /**
   * Describes this node's candidate as a supervisor's child, whose `id` is the global name by default. Throws
   * `invalid_argument` for a bad spec.
   */
  child(spec: SingletonSpec, options?: ChildOptions): ChildSpec<Handle>;
}
