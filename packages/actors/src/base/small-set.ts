/**
 * A set that is usually empty or tiny, as a process's links are. Two items take a third of the memory of a `Set`.
 * Keep what `including` and `excluding` return: it may be a new value.
 */
export type SmallSet<T> = readonly T[] | Set<T> | null;

const LARGEST_ARRAY = 8;

export function including<T>(set: SmallSet<T>, item: T): SmallSet<T> {
  if (set === null) return [item];
  if (set instanceof Set) return set.add(item);
  if (set.includes(item)) return set;
  // `push` would reserve room for seventeen.
  return set.length < LARGEST_ARRAY ? set.toSpliced(set.length, 0, item) : new Set(set).add(item);
}

export function excluding<T>(set: SmallSet<T>, item: T): SmallSet<T> {
  if (set === null) return null;
  if (set instanceof Set) return set.delete(item) && set.size === 0 ? null : set;
  const index = set.indexOf(item);
  if (index === -1) return set;
  return set.length === 1 ? null : set.toSpliced(index, 1);
}

export function includes<T>(set: SmallSet<T>, item: T): boolean {
  return set !== null && (set instanceof Set ? set.has(item) : set.includes(item));
}
