/** Checks payloads against Standard Schemas, in the server and just before the handler, wherever they came from. */

import { BeamishError, type Steps } from "@beamish/actors";
import { Cast, deadLetter, outcomeOf, type Process } from "@beamish/actors/internal";
import { checkObject, invalid, isThenable, log, preview, printable, redactable } from "@beamish/actors/util";
import type { Schema, SchemaIssue, SchemaResult } from "../types/schema.ts";
import type { CommonContext } from "../types/server.ts";
import { OwnRefusal } from "./reply.ts";

type Handler = (ctx: never, payload: never) => unknown;
type Handlers = ReadonlyMap<string, Handler>;
type Issues = NonNullable<BeamishError["issues"]>;

/** A payload of a million wrong items must not make an error as large. */
const MOST_ISSUES = 100;
const ISSUES_IN_MESSAGE = 3;

export type Schemas = ReadonlyMap<string, Schema>;

export function compileSchemas(where: string, schemas: unknown = {}): Schemas {
  checkObject(`${where}: schemas`, schemas);
  const entries = Object.entries(schemas as Record<string, Schema | undefined>);
  for (const [request, schema] of entries) {
    if (typeof schema?.["~standard"]?.validate === "function") continue;
    throw invalid(`${where}: schemas.${request}`, "a Standard Schema, such as zod's or valibot's", schema);
  }
  return new Map(entries as [string, Schema][]);
}

/** A misspelt name would leave its request unchecked. */
export function assertSchemasUsed(where: string, schemas: Schemas, calls: Handlers, casts: Handlers): void {
  for (const request of schemas.keys()) {
    if (calls.has(request) || casts.has(request)) continue;
    throw new BeamishError("invalid_argument", `${where}: schemas has ${preview(request)}, which is no call or cast`);
  }
}

/** Handlers without a schema are left as they are, and pay nothing. */
export function withSchemas(handlers: Handlers, kind: "call" | "cast", schemas: Schemas): Handlers {
  return new Map(
    [...handlers].map(([request, handler]) => {
      const schema = schemas.get(request);
      return [request, schema === undefined ? handler : new CheckedHandler(kind, request, schema, handler).handle];
    }),
  );
}

class CheckedHandler {
  private readonly kind: "call" | "cast";
  private readonly request: string;
  private readonly schema: Schema;
  private readonly handler: Handler;

  constructor(kind: "call" | "cast", request: string, schema: Schema, handler: Handler) {
    this.kind = kind;
    this.request = request;
    this.schema = schema;
    this.handler = handler;
  }

  readonly handle = (ctx: CommonContext, payload: unknown): unknown => {
    const result = validate(this.schema, payload);
    return isThenable(result) ? this.handleLater(ctx, payload, result) : this.proceed(ctx, payload, result);
  };

  private *handleLater(ctx: CommonContext, payload: unknown, pending: PromiseLike<Validation>): Steps<unknown> {
    const result = yield* ctx.self.wait(pending);
    // Its handler has yet to begin, so a call that was cancelled meanwhile is still never handled.
    if ((ctx as { isWithdrawn?: boolean }).isWithdrawn) return;
    return yield* outcomeOf(ctx.self as unknown as Process, this.proceed(ctx, payload, result));
  }

  private proceed(ctx: CommonContext, payload: unknown, result: Validation): unknown {
    if (result.issues === undefined) return this.handler(ctx as never, result.value as never);
    const process = ctx.self as unknown as Process;
    if (this.kind === "cast") return this.drop(process, payload, plainIssues(result.issues));
    return new OwnRefusal(invalidPayload(`Call ${preview(this.request)} to ${process.describe()}`, result));
  }

  private drop(process: Process, payload: unknown, issues: Issues): void {
    // An issue's text may quote the payload, so it goes in a field, where it can be redacted.
    const fields = { ...process.logFields(), code: "invalid_payload", issues: redactable(issues) };
    log("warn", fields, `Server ${process.describe()} dropped cast ${preview(this.request)}: its payload is invalid`);
    deadLetter(process, new Cast(this.request, payload), "unhandled");
  }
}

export type Validation = SchemaResult<unknown> & ErrorOptions;

/** It never throws or rejects. */
export function validate(schema: Schema, payload: unknown): Validation | PromiseLike<Validation> {
  try {
    const result = schema["~standard"].validate(payload);
    return isThenable(result) ? result.then(undefined, thrown) : result;
  } catch (error) {
    return thrown(error);
  }
}

export function invalidPayload(subject: string, result: Validation): BeamishError {
  const issues = plainIssues(result.issues ?? []);
  const options = "cause" in result ? { cause: result.cause } : undefined;
  const error = new BeamishError("invalid_payload", `${subject} has an invalid payload: ${summary(issues)}`, options);
  return Object.assign(error, { issues });
}

/** A refinement that throws on what it is given is no reason for the server to die. */
function thrown(cause: unknown): Validation {
  return { issues: [{ message: `the schema threw ${preview(cause)}` }], cause };
}

/** Libraries put the input, functions and more on their issues. These are the same for all, and can travel. */
function plainIssues(issues: readonly SchemaIssue[]): Issues {
  return Array.from(issues.slice(0, MOST_ISSUES), ({ message, path = [] }) => ({
    message: String(message).slice(0, 1000),
    path: Array.from(path, (step) => {
      const key = typeof step === "object" && step !== null ? step.key : step;
      return typeof key === "number" || typeof key === "string" ? key : preview(key);
    }),
  }));
}

function summary(issues: Issues): string {
  const shown = issues
    .slice(0, ISSUES_IN_MESSAGE)
    .map(({ message, path }) => (path.length === 0 ? message : `${path.join(".")}: ${message}`).slice(0, 200));
  return printable([...shown, ...(issues.length > shown.length ? ["and more"] : [])].join("; "));
}
