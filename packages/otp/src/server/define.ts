import type { WithInputs } from "../types/schema.ts";
import type { Definition, ServerSpec } from "../types/server.ts";
import { compileServer } from "./code.ts";
import { ServerDefinition } from "./definition.ts";
import { CallHandle } from "./handle.ts";
import { recordDefinition } from "./lineage.ts";

/** Defines a gen_server. Its handles infer each request's payload and reply from the handlers. */
export function defineServer<A, S, Calls, Casts, M = unknown, Schemas = unknown>(
  spec: ServerSpec<A, S, Calls, Casts, M, Schemas>,
): Definition<A, WithInputs<Calls, Schemas>, WithInputs<Casts, Schemas>, M> {
  const definition = new ServerDefinition(recordDefinition(compileServer(spec)), (address) => new CallHandle(address));
  return definition as never;
}
