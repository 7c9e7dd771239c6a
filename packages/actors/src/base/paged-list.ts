const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;
const IN_PAGE = PAGE_SIZE - 1;

/**
 * An array that only grows, kept in pages. V8 gives each large array fresh memory from the system, and collects garbage
 * first: indexing 100,000 messages in plain arrays spent three quarters of its time on that.
 */
export class PagedList<T> {
  length = 0;
  /** The first grows as it fills, since most lists stay short. */
  private readonly pages: T[][] = [[]];

  push(item: T): void {
    const index = this.length++;
    if (index >> PAGE_BITS === this.pages.length) this.pages.push(new Array(PAGE_SIZE));
    (this.pages[index >> PAGE_BITS] as T[])[index & IN_PAGE] = item;
  }

  /** The index must be below `length`, as for `set`. */
  get(index: number): T {
    return (this.pages[index >> PAGE_BITS] as T[])[index & IN_PAGE] as T;
  }

  set(index: number, item: T): void {
    (this.pages[index >> PAGE_BITS] as T[])[index & IN_PAGE] = item;
  }
}
