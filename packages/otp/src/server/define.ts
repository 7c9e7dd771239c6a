import type { Definition, ServerSpec } from "../types/server.ts";
import { compileServer } from "./code.ts";
import { ServerDefinition } from "./definition.ts";
import { CallHandle } from "./handle.ts";
import { recordDefinition } from "./lineage.ts";

/** Defines a gen_server. Its handles infer each request's payload and reply from the handlers. */
export function defineServer<A, S, Calls, Casts, M = unknown>(
  spec: ServerSpec<A, S, Calls, Casts, M>,
): Definition<A, Calls, Casts, M> {
  const definition = new ServerDefinition(recordDefinition(compileServer(spec)), (address) => new CallHandle(address));
  return definition as unknown as Definition<A, Calls, Casts, M>;
}
