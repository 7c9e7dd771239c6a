/**
 * How many milliseconds to wait before trying again. The longest wait is `min`, doubled so many times, up to `max`.
 *
 * With `random` (a runtime's, so that a simulation's seed decides it), the wait falls anywhere from half of that to all
 * of it, though never below `min`. That jitter keeps those who failed together from coming back together.
 */
export function backoff(doublings: number, min: number, max: number, random?: () => number): number {
  // Bounded, as 0 times an infinite power is NaN.
  const longest = Math.min(max, min * 2 ** Math.min(doublings, 1023));
  if (random === undefined || longest < min) return longest;
  const shortest = Math.max(min, longest / 2);
  return shortest + random() * (longest - shortest);
}
