/** What the cluster builds on. Users can't import this, and nothing here may appear in a public type. */

export { type OtherNodes, sharedGroups } from "./directory/group-table.ts";
export { checkSpec, type Launch } from "./server/child-spec.ts";
export { compile } from "./server/code.ts";
export { ServerDefinition } from "./server/definition.ts";
export { BaseHandle } from "./server/handle.ts";
export type { Instance } from "./server/instance.ts";
export { Deferred, Refusal } from "./server/reply.ts";
export { START_OPTIONS } from "./server/start.ts";
export { Child, dependOn, type Lifeline, Notice, orphansOf } from "./supervisor/child.ts";
