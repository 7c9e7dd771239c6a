import { isError, preview } from "@beamish/actors/util";

/** PostgreSQL's codes. */
export const NO_RIGHT = "42501";
const READ_ONLY = "25006";
const LIMIT_EXCEEDED = "54000";

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** What went wrong, and what to do about it if the server's own words don't say. */
export function explain(error: unknown): string {
  // Node gives one with no message when all of a host's addresses refuse.
  if (error instanceof AggregateError) return error.errors.map(explain).join(", ");
  const text = isError(error) ? error.message : preview(error);
  switch (codeOf(error)) {
    case NO_RIGHT:
      return `its role lacks a right (${text}). Have the tables of \`postgres.ddl()\` made, and grant it USAGE on their schema and SELECT, INSERT, UPDATE and DELETE on them`;
    case READ_ONLY:
      return `the server takes no writes (${text}). It must be the primary`;
    case LIMIT_EXCEEDED:
      return `the server's notification queue is full (${text}). End the session that listens and has stopped reading, or that stays in a transaction`;
    default:
      return text;
  }
}
