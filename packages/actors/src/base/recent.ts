/** Keys that are each remembered for a while. Old ones go as the rest are used, so it needs no timer. */
export class Recent<Key> {
  /** Oldest first. */
  private readonly times = new Map<Key, number>();
  private readonly ms: number;
  private readonly now: () => number;

  constructor(ms: number, now: () => number) {
    this.ms = ms;
    this.now = now;
  }

  add(key: Key): void {
    this.forgetOld();
    this.times.delete(key);
    this.times.set(key, this.now());
  }

  /** It may be one that is too old, and has yet to be forgotten. */
  holds(key: Key): boolean {
    return this.times.has(key);
  }

  isRecent(key: Key): boolean {
    this.forgetOld();
    return this.times.has(key);
  }

  get isEmpty(): boolean {
    this.forgetOld();
    return this.times.size === 0;
  }

  keys(): Key[] {
    this.forgetOld();
    return [...this.times.keys()];
  }

  delete(key: Key): boolean {
    return this.times.delete(key);
  }

  clear(): void {
    this.times.clear();
  }

  private forgetOld(): void {
    const now = this.now();
    for (const [key, time] of this.times) {
      if (now - time < this.ms) return;
      this.times.delete(key);
    }
  }
}
