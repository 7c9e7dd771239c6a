import type { Definition, ServerSpec } from "../types/server.ts";
import { compileServer } from "./code.ts";
import { ServerDoors } from "./doors.ts";
import { CallHandle } from "./handle.ts";
import { witnessed } from "./lineage.ts";

/** Defines a gen_server. Its handles infer each request's payload and reply from the handlers. */
export function defineServer<A, S, Calls, Casts, M = unknown>(
  spec: ServerSpec<A, S, Calls, Casts, M>,
): Definition<A, Calls, Casts, M> {
  const doors = new ServerDoors(witnessed(compileServer(spec)), (address) => new CallHandle(address));
  return doors as unknown as Definition<A, Calls, Casts, M>;
}
