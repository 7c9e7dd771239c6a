import type { Op } from "@beamish/actors";
import { type Code, compile } from "./code.ts";
import { CallHandle } from "./handle.ts";
import { startServer } from "./start.ts";
import type { Definition, ServerSpec, StartOptions } from "./types.ts";

/** Defines a gen_server. Its handles infer each request's payload and reply from the handlers. */
export function defineServer<A, S, Calls, Casts, M = unknown>(
  spec: ServerSpec<A, S, Calls, Casts, M>,
): Definition<A, Calls, Casts, M> {
  return new CodeDefinition(compile(spec)) as unknown as Definition<A, Calls, Casts, M>;
}

/** The untyped side of a `Definition`. */
export class CodeDefinition {
  readonly name: string;
  readonly code: Code;

  constructor(code: Code) {
    this.name = code.name;
    this.code = code;
  }

  start(arg?: unknown, options?: StartOptions): Op<CallHandle> {
    return startServer(this.code, arg, options, this.at);
  }

  at(address: unknown): CallHandle {
    return new CallHandle(address);
  }
}
