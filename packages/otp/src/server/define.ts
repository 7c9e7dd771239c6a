import type { WithInputs } from "../types/schema.ts";
import type { Definition, ServerSpec } from "../types/server.ts";
import { compileServer } from "./code.ts";
import { exposeState } from "./context.ts";
import { ServerDefinition } from "./definition.ts";
import { CallHandle } from "./handle.ts";
import { recordDefinition } from "./lineage.ts";
import { exposing } from "./spread.ts";

/**
 * Defines a server: a process that keeps a state and handles one request at a time. A call has a reply, and a cast has
 * none. Handles infer each payload and reply from the handlers. Throws `invalid_argument` for a bad spec.
 *
 * @example
 * const Counter = defineServer({
 *   name: "Counter",
 *   init: (start: number) => ({ count: start }),
 *   calls: { add: (ctx, by: number) => (ctx.state.count += by) },
 * });
 * const counter = await Counter.start(40);
 * console.log(await counter.call("add", 2)); // 42
 */
export function defineServer<A, S, Calls, Casts, M = unknown, Schemas = unknown>(
  spec: ServerSpec<A, S, Calls, Casts, M, Schemas>,
): Definition<A, WithInputs<Calls, Schemas>, WithInputs<Casts, Schemas>, M> {
  const code = recordDefinition(compileServer(spec, exposing(exposeState)));
  const definition = new ServerDefinition(code, (address) => new CallHandle(address));
  return definition as never;
}
