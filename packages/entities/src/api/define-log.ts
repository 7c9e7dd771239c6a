import { LogCode } from "../entity/log-code.ts";
import type { LogDefinition, LogSpec } from "../log-types.ts";

/**
 * Gives each key of an entity a log: entries that commit with its turns, and that any node can page through or follow.
 * Throws `invalid_argument` for a bad spec.
 *
 * @example
 * const Room = defineEntity({
 *   name: "Room",
 *   init: () => ({}),
 *   log: defineLog<{ text: string }>({ maxEntries: 100_000 }),
 *   calls: { say: (ctx, text: string) => ctx.append({ text }) },
 * });
 */
export function defineLog<Entry = unknown>(spec: LogSpec = {}): LogDefinition<Entry> {
  return new LogCode(spec) as never;
}
