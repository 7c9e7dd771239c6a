export { Groups } from "./directory/groups.ts";
export { Registry } from "./directory/registry.ts";
export { defineModule } from "./hotswap/module.ts";
export { reload } from "./hotswap/reload/reload.ts";
export { type Watcher, watch } from "./hotswap/reload/watch.ts";
export { type UpgradeOptions, upgrade } from "./hotswap/upgrade.ts";
export { type Feed, type FeedMessage, type FeedOptions, feed } from "./io/feed.ts";
export { defineMachine } from "./machine/define.ts";
export { Pool } from "./pool/pool.ts";
export { defineServer } from "./server/define.ts";
export { reply } from "./server/reply.ts";
export { sys } from "./server/sys.ts";
export { type ApplicationOptions, runApplication } from "./supervisor/application.ts";
export { DynamicSupervisor } from "./supervisor/dynamic-supervisor.ts";
export { Supervisor } from "./supervisor/supervisor.ts";
export { formatTree, supervisionTree, type TreeNode } from "./supervisor/tree-view.ts";
export { Task } from "./task/task.ts";
export type { Backoff, ChildInfo, ChildOptions, ChildSpec } from "./types/child.ts";
export type { GroupsHandle, RegistryHandle } from "./types/directory.ts";
export type { Handle, HandleOf, ServerHandle } from "./types/handle.ts";
export type { EnterContext, MachineContext, MachineRequests, MachineState, MachineTimeout } from "./types/machine.ts";
export type { PoolHandle, PoolSpec } from "./types/pool.ts";
export type { Failure, From, Postponed } from "./types/reply.ts";
export type { Definition, InitContext, ServerContext, StartOptions } from "./types/server.ts";
export type {
  DynamicSupervisorHandle,
  DynamicSupervisorSpec,
  SupervisorHandle,
  SupervisorSpec,
} from "./types/supervisor.ts";
export type { MapOptions, MapOutcome, TaskHandle } from "./types/task.ts";
