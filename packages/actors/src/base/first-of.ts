/** Up to `limit` items, without visiting the rest. */
export function firstOf<T>(items: Iterable<T> | null | undefined, limit: number): T[] {
  const first: T[] = [];
  for (const item of items ?? []) if (first.push(item) >= limit) break;
  return first;
}
