export { defineEntity } from "./api/define.ts";
export { defineJob } from "./api/define-job.ts";
export { defineLog } from "./api/define-log.ts";
export { Entities } from "./api/entities.ts";
export type { EndedJob, Job, JobDefinition, StoredJob } from "./job-types.ts";
export type { LogDefinition, LogFollower, StoredEntry } from "./log-types.ts";
export { memoryStore } from "./store/memory.ts";
export { postgresStore } from "./store/postgres.ts";
export { sqliteStore } from "./store/sqlite.ts";
export type {
  EntitiesSpec,
  EntityContext,
  EntityDefinition,
  EntityHandle,
  MemoryStore,
  ParkedCast,
  PostgresStoreOptions,
  ReadContext,
  RequestOptions,
  Store,
} from "./types.ts";
