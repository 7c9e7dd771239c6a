export { nodeHealth } from "./api/health.ts";
export { monitorNode, monitorNodes, nodeName, nodeOf, nodes } from "./api/nodes.ts";
export { startNode } from "./api/start-node.ts";
export { expose, startOn } from "./api/start-on.ts";
export { globalName } from "./global/global-name.ts";
export { Singleton } from "./global/singleton.ts";
export { nats } from "./nats/nats.ts";
export { postgres } from "./postgres/postgres.ts";
export { startThread, Thread } from "./threads/start-thread.ts";
export type {
  NatsOptions,
  NodeDown,
  NodeHandle,
  NodeHealth,
  NodeMonitor,
  NodeOptions,
  NodeUp,
  PostgresApi,
  PostgresOptions,
  SingletonSpec,
  ThreadChildOptions,
  ThreadOptions,
  Transport,
} from "./types.ts";
