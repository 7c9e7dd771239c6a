export interface Chained<T> {
  older: T | null;
  newer: T | null;
}

/** A place in a chain, which stays good while items come and go. */
export interface Cursor<T> {
  next: T | null;
  onRemove(item: T): void;
}

/** A doubly linked list whose items hold their own links, so that adding and removing allocate nothing. */
export class Chain<T extends Chained<T>> {
  oldest: T | null = null;
  private newest: T | null = null;
  size = 0;
  cursors: readonly Cursor<T>[] | null = null;

  add(item: T): void {
    item.older = this.newest;
    if (this.newest === null) this.oldest = item;
    else this.newest.newer = item;
    this.newest = item;
    this.size++;
  }

  /** Does nothing for an item that is in no chain. */
  remove(item: T): void {
    const { older, newer } = item;
    if (older === null && this.oldest !== item) return;
    if (this.cursors !== null) this.moveCursors(this.cursors, item);
    if (older === null) this.oldest = newer;
    else older.newer = newer;
    if (newer === null) this.newest = older;
    else newer.older = older;
    item.older = item.newer = null;
    this.size--;
  }

  private moveCursors(cursors: readonly Cursor<T>[], item: T): void {
    for (const cursor of cursors) {
      cursor.onRemove(item);
      if (cursor.next === item) cursor.next = item.newer;
    }
  }

  toArray(): T[] {
    const items: T[] = [];
    for (let item = this.oldest; item !== null; item = item.newer) items.push(item);
    return items;
  }
}
