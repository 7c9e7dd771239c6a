/** Jobs as `defineJob` describes them, and the casts that carry their outcomes to `done` and `failed`. */

import { BeamishError } from "@beamish/actors";
import { checkCount, checkFunction, checkObject, checkOptions, invalid, preview } from "@beamish/actors/util";
import { type Callback, handlerTable } from "@beamish/otp/internal";
import { checkTypeName } from "../format/keys.ts";
import { reviveError, type StoredReply } from "../format/replies.ts";
import type { JobRow } from "../store/jobs.ts";
import type { RetryOptions } from "../types.ts";
import { checkRange, type Retry, retryOf, turnOptionsOf } from "./settings.ts";

/** About half an hour in all, which outlasts most outages of a provider. */
const DEFAULT_RETRY = { attempts: 20, max: 300_000 };
const DEFAULT_CONCURRENCY = 100;

export type Outcome = "done" | "failed";

/** The inside of a `JobDefinition`. */
export class JobCode {
  readonly run: (job: unknown, payload: unknown) => unknown;
  readonly retry: Retry;
  readonly timeout: number;
  readonly concurrency: number;

  constructor(spec: { run?: unknown; retry?: RetryOptions; timeout?: unknown; concurrency?: unknown }) {
    checkOptions("defineJob", spec, ["run", "retry", "timeout", "concurrency"]);
    this.run = checkFunction("defineJob: run", spec.run as JobCode["run"]).bind(spec);
    this.retry = retryOf(turnOptionsOf("defineJob", { retry: spec.retry }).retry, DEFAULT_RETRY);
    this.timeout = checkRange("defineJob: timeout", spec.timeout ?? Infinity, 1, Infinity);
    this.concurrency = checkCount("defineJob: concurrency", spec.concurrency ?? DEFAULT_CONCURRENCY, 1);
  }
}

/** Async functions and generators have a tag, even when they are bound. */
export const isPlainFunction = (handler: object): boolean => !(Symbol.toStringTag in handler);

export function jobTable(where: string, jobs: unknown = {}): Map<string, JobCode> {
  checkObject(`${where}: jobs`, jobs);
  const entries = Object.entries(jobs as object);
  for (const [name, job] of entries) {
    checkTypeName(`${where}: a job's name`, name);
    if (!(job instanceof JobCode)) throw invalid(`${where}: jobs.${name}`, "what defineJob returned", job);
  }
  return new Map(entries);
}

/** The name of the cast. It is stored, so it can never change. */
export const outcomeRequest = (outcome: Outcome, job: string): string => `${outcome}:${job}`;

/** `reply` is the result or the error, as a reply to a call is stored. */
export const outcomePayload = ({ id, payload }: JobRow, reply: string): string =>
  `{"id":"${id}","payload":${payload},"reply":${reply}}`;

/** Adds a cast for each handler of `done` or `failed`. Gives those whose handlers are plain. */
export function addOutcomes(
  where: string,
  casts: Map<string, Callback>,
  jobs: ReadonlyMap<string, JobCode>,
  outcome: Outcome,
  handlers: unknown,
): string[] {
  const plain: string[] = [];
  const refuse = (why: string): never => {
    throw new BeamishError("invalid_argument", `${where}: ${why}`);
  };
  for (const name of jobs.keys()) {
    const request = outcomeRequest(outcome, name);
    if (casts.has(request)) refuse(`the cast ${preview(request)} has the name of a job's outcome`);
  }
  for (const [name, handler] of handlerTable(`${where}: ${outcome}`, handlers)) {
    if (!jobs.has(name)) refuse(`${outcome} has ${preview(name)}, but its jobs are ${preview([...jobs.keys()])}`);
    const handle = (
      ctx: unknown,
      { id, payload, reply }: { id: string; payload: unknown; reply: StoredReply },
    ): unknown => (handler as (...args: unknown[]) => unknown)(ctx, contentOf(reply), { id, payload });
    casts.set(outcomeRequest(outcome, name), handle as Callback);
    if (isPlainFunction(handler)) plain.push(outcomeRequest(outcome, name));
  }
  return plain;
}

function contentOf(reply: StoredReply): unknown {
  return "error" in reply ? reviveError(reply.error) : Object.values(reply)[0];
}
