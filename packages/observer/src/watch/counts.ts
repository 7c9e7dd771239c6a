const CHUNK = 8192;

/**
 * How many messages each process had taken, in the order of their ids. A walk writes one and reads the last, side by
 * side, so a million processes need no map, no large allocation, and nothing for the garbage collector to trace.
 */
export class Counts {
  /** Pairs of an id and a count. */
  private readonly chunks: Float64Array[] = [];
  private readonly spare: Float64Array[];
  private length = 0;
  private place = 0;

  /** Chunks go round through `spare`, as new ones would set off collections of the whole heap. */
  constructor(spare: Float64Array[]) {
    this.spare = spare;
  }

  release(): void {
    this.spare.push(...this.chunks.splice(0));
    this.length = 0;
  }

  add(id: number, count: number): void {
    if (this.length % CHUNK === 0) this.chunks.push(this.spare.pop() ?? new Float64Array(CHUNK));
    const chunk = this.chunks[this.chunks.length - 1] as Float64Array;
    chunk[this.length++ % CHUNK] = id;
    chunk[this.length++ % CHUNK] = count;
  }

  rewind(): void {
    this.place = 0;
  }

  /** Ids must be asked for in rising order. */
  countOf(id: number): number {
    while (this.place < this.length && this.at(this.place) < id) this.place += 2;
    return this.place < this.length && this.at(this.place) === id ? this.at(this.place + 1) : 0;
  }

  private at(place: number): number {
    return (this.chunks[Math.floor(place / CHUNK)] as Float64Array)[place % CHUNK] as number;
  }
}
