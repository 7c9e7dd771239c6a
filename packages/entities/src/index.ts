export { defineEntity } from "./api/define.ts";
export { Entities } from "./api/entities.ts";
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
  RequestOptions,
  Store,
} from "./types.ts";
