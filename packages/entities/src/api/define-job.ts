import type { ReplyOf } from "@beamish/otp/internal";
import { JobCode } from "../entity/job-code.ts";
import type { JobDefinition, JobSpec } from "../job-types.ts";

/**
 * Defines slow work that an entity can start. It is stored with its turn, runs beside the entity, and is tried again
 * until it has an outcome. Throws `invalid_argument` for a bad spec.
 *
 * @example
 * const weigh = defineJob({ timeout: 30_000, run: async (_job, text: string) => text.length });
 * const Note = defineEntity({
 *   name: "Note",
 *   init: () => ({ weight: 0 }),
 *   jobs: { weigh },
 *   calls: { write: (ctx, text: string) => ctx.startJob("weigh", text) },
 *   done: { weigh: (ctx, weight) => (ctx.state.weight = weight) },
 * });
 */
export function defineJob<Payload extends [] | [unknown?], Result, Entry = unknown, Progress = unknown>(
  spec: JobSpec<Payload, Result, Entry, Progress>,
): JobDefinition<Payload, ReplyOf<() => Result>, unknown extends Entry ? never : Entry> {
  return new JobCode(spec) as never;
}
