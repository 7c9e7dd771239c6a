/** Keeps one statement in flight, which carries all that has been waiting. So the busier it is, the less each costs. */
export class Batcher<Item> {
  private readonly waiting: Item[] = [];
  private running: Promise<void> | undefined;
  private readonly largest: number;
  private readonly run: (batch: Item[]) => Promise<unknown>;

  /** `run` must not reject. */
  constructor(largest: number, run: (batch: Item[]) => Promise<unknown>) {
    this.largest = largest;
    this.run = run;
  }

  add(item: Item): void {
    this.waiting.push(item);
    this.running ??= this.runAll();
  }

  /** Resolves once nothing is waiting or in flight. */
  async emptied(): Promise<void> {
    await this.running;
  }

  private async runAll(): Promise<void> {
    // Whatever else the present run of the scheduler adds goes in the same batch.
    await null;
    while (this.waiting.length > 0) await this.run(this.waiting.splice(0, this.largest));
    this.running = undefined;
  }
}
