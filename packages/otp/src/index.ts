export { defineServer } from "./server/define.ts";
export { reply } from "./server/reply.ts";
export type {
  Definition,
  Failure,
  From,
  Handle,
  InitContext,
  ServerContext,
  ServerHandle,
  ServerSpec,
  StartOptions,
} from "./server/types.ts";
