/** What one version of a type's code can handle, so that members of different deploys can compare theirs. */

import { escapeText } from "../format/text.ts";
import type { Knowledge } from "../store/store.ts";
import type { EntityCode } from "./code.ts";

type Kind = "call" | "cast" | "job";

const LOG = "log";

const nameOf = (kind: Kind, request: string): string => `${kind} ${escapeText(request)}`;

export function knowledgeOf({ version, calls, casts, own }: EntityCode): Knowledge {
  const namesOf = (kind: Kind, table: ReadonlyMap<string, unknown>): string[] =>
    [...table.keys()].map((key) => nameOf(kind, key));
  const names = [...namesOf("call", calls), ...namesOf("cast", casts), ...namesOf("job", own.jobs)];
  return { version, names: names.concat(own.log === null ? [] : [LOG]).sort() };
}

export const needOfRequest = (kind: Kind, request: string): Knowledge => ({
  version: 0,
  names: [nameOf(kind, request)],
});
export const needOfVersion = (version: number): Knowledge => ({ version, names: [] });

export const hasJobs = (code: Knowledge | undefined): boolean =>
  code?.names.some((name) => name.startsWith("job ")) ?? false;

export const hasLog = (code: Knowledge | undefined): boolean => code?.names.includes(LOG) ?? false;

/** Whether `code` knows all that `need` has. */
export function covers(code: Knowledge, need: Knowledge): boolean {
  return code.version >= need.version && need.names.every((name) => code.names.includes(name));
}
