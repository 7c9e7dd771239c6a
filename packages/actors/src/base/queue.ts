const COMPACT_AFTER = 1024;

/** First in, first out, in constant amortised time. `Array.prototype.shift` is linear on long arrays. */
export class Queue<T> {
  private items: (T | undefined)[] = [];
  private head = 0;

  get size(): number {
    return this.items.length - this.head;
  }

  push(item: T): void {
    this.items.push(item);
  }

  /** The queue must not be empty. */
  shift(): T {
    const item = this.items[this.head] as T;
    this.items[this.head++] = undefined;
    if (this.head >= COMPACT_AFTER && this.head >= this.size * 4) {
      this.items = this.items.slice(this.head);
      this.head = 0;
    }
    return item;
  }

  some(matches: (item: T) => boolean): boolean {
    for (let index = this.head; index < this.items.length; index++) if (matches(this.items[index] as T)) return true;
    return false;
  }

  /** Removes the oldest item that matches, which must exist, in time proportional to its position. */
  removeFirst(matches: (item: T) => boolean): T {
    const { items, head } = this;
    let index = head;
    while (!matches(items[index] as T)) index++;
    const item = items[index] as T;
    items.copyWithin(head + 1, head, index);
    this.shift();
    return item;
  }
}
