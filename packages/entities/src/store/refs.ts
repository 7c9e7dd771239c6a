export interface EntityRef {
  readonly type: string;
  readonly key: string;
}

export interface ShardRef {
  readonly type: string;
  readonly shard: number;
}

// No escaped text holds a NUL.
export const nameOf = ({ type, key }: EntityRef): string => `${type}\0${key}`;

/** A page of one type's keys, in the order of their bytes, as a database gives them. */
export function keysAfter(refs: readonly EntityRef[], type: string, after: string | null, limit: number): string[] {
  const start = after === null ? null : Buffer.from(after);
  return refs
    .filter((ref) => ref.type === type)
    .map(({ key }) => Buffer.from(key))
    .filter((key) => start === null || key.compare(start) > 0)
    .sort(Buffer.compare)
    .slice(0, limit)
    .map(String);
}
