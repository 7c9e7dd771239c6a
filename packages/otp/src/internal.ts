/** What the cluster, entities and the observer build on. Users can't import this, and no class here may appear in a public type. */

export { GroupTable, type OtherNodes, otherNodes, sharedGroups, threadListeners } from "./directory/group-table.ts";
export { checkSpec, type Launch } from "./server/child-spec.ts";
export {
  type Callback,
  type Code,
  compile,
  handlerTable,
  optionalCallback,
  swapFields,
  type View,
} from "./server/code.ts";
export { warnOfFailure, warnOfUnreturnedFailure } from "./server/crash-report.ts";
export { BaseDefinition, ServerDefinition } from "./server/definition.ts";
export { BaseHandle, CALL_TIMEOUT } from "./server/handle.ts";
export { HandlerTable } from "./server/handler-table.ts";
export type { Instance } from "./server/instance.ts";
export { currentOf, recordDefinition, upgradeListeners } from "./server/lineage.ts";
export { leavePlace, predecessorsAt, takePlace } from "./server/places.ts";
export { Deferred, Refusal } from "./server/reply.ts";
export {
  assertSchemasUsed,
  compileSchemas,
  invalidPayload,
  type Schemas,
  type Validation,
  validate,
} from "./server/schemas.ts";
export { instanceOf, Server } from "./server/server.ts";
export { START_OPTIONS, startServer } from "./server/start.ts";
export { unhandled, whyUnknown } from "./server/unhandled.ts";
export { Child, Notice } from "./supervisor/child.ts";
export { type GiveUp, giveUps } from "./supervisor/give-ups.ts";
export { dependOn, type Lifeline } from "./supervisor/lifeline.ts";
export { orphansOf } from "./supervisor/orphans.ts";
export { supervisions } from "./supervisor/supervision.ts";
// Each layer's declarations are bundled alone, so these are copied into those of the entities.
export type { CallHint, CallsOf, CastHint, CastsOf, NoPayload } from "./types/handle.ts";
export type { Eventually, PayloadOf, ReplyOf } from "./types/reply.ts";
export type { Schema, SchemaHandlers, WithInputs } from "./types/schema.ts";
export type { Handler, Versioned } from "./types/server.ts";
