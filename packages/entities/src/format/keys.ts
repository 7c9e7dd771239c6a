/** How long keys may be, and which shard each is in. Both are part of the stored format. */

import { invalid, preview } from "@beamish/actors/util";

export const SHARDS = 64;
/** In UTF-16 units. Fully escaped, a type, a key and an id together still fit an entry of a PostgreSQL index. */
const LONGEST_KEY = 256;
const LONGEST_ID = 128;

export function checkKey(what: string, key: unknown): string {
  if (typeof key === "string" && key.length <= LONGEST_KEY) return key;
  throw invalid(what, `a string of up to ${LONGEST_KEY} characters`, key);
}

/** For a request's id or a timer's name. */
export function checkId(what: string, id: unknown): string {
  if (typeof id === "string" && id !== "" && id.length <= LONGEST_ID) return id;
  throw invalid(what, `a string of 1 to ${LONGEST_ID} characters`, id);
}

/** For the name of a type, or of one of its jobs. */
export function checkTypeName(what: string, name: unknown): string {
  if (typeof name === "string" && /^[\w.-]{1,64}$/.test(name)) return name;
  throw invalid(what, 'up to 64 letters, digits, "_", "." and "-"', name);
}

/** The top six bits of the key's FNV-1a hash, over UTF-16 units, after a multiplication that spreads the last ones. */
export function shardOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> 26;
}

export function describeEntity(type: string, key: string): string {
  return `${type} ${preview(key, 80)}`;
}
