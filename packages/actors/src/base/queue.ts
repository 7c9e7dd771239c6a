const SMALLEST_CHUNK = 8;
const LARGEST_CHUNK = 1024;

interface Chunk<T> {
  readonly items: (T | undefined)[];
  next: Chunk<T> | null;
}

/** First in, first out. It is a list of chunks, so a long queue is never copied, and gives memory back as it drains. */
export class Queue<T> {
  size = 0;
  private head: Chunk<T> = { items: new Array(SMALLEST_CHUNK), next: null };
  private tail = this.head;
  private readAt = 0;
  private writeAt = 0;

  push(item: T): void {
    if (this.writeAt === this.tail.items.length) this.grow();
    this.tail.items[this.writeAt++] = item;
    this.size++;
  }

  /** The queue must not be empty. */
  peek(): T {
    const { items, next } = this.head;
    return (this.readAt === items.length ? next?.items[0] : items[this.readAt]) as T;
  }

  /** The queue must not be empty. */
  shift(): T {
    if (this.readAt === this.head.items.length) {
      const spent = this.head;
      this.head = spent.next as Chunk<T>;
      // Or one dead chunk in the old generation would keep all that follow it from being collected young.
      spent.next = null;
      this.readAt = 0;
    }
    const { items } = this.head;
    const item = items[this.readAt] as T;
    items[this.readAt++] = undefined;
    // One that empties starts its chunk afresh, or it would make a new one every few items.
    if (--this.size === 0) this.readAt = this.writeAt = 0;
    return item;
  }

  /** The oldest, up to `limit`. */
  toArray(limit = Infinity): T[] {
    const end = this.readAt + Math.min(this.size, limit);
    const items: (T | undefined)[][] = [];
    let length = 0;
    for (let chunk: Chunk<T> | null = this.head; chunk !== null && length < end; chunk = chunk.next) {
      items.push(chunk.items);
      length += chunk.items.length;
    }
    return ([] as (T | undefined)[]).concat(...items).slice(this.readAt, end) as T[];
  }

  private grow(): void {
    const length = Math.min(Math.max(this.size * 2, SMALLEST_CHUNK), LARGEST_CHUNK);
    this.tail = this.tail.next = { items: new Array(length), next: null };
    this.writeAt = 0;
  }
}
