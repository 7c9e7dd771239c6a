/** Counts what became of each message and each call of a round. Every count must end at exactly one. */
export class Ledger {
  private readonly fates: number[] = [];
  private readonly settlements = new Map<number, number>();
  private readonly withdrawn = new Set<number>();
  readonly totals = { handled: 0, deadLetters: 0, refused: 0, withdrawn: 0 };
  /** How the calls ended: `"reply"`, or an error's code. */
  readonly outcomes: Record<string, number> = {};

  message(): number {
    return this.fates.push(0) - 1;
  }

  call(): number {
    const id = this.message();
    this.settlements.set(id, 0);
    return id;
  }

  /** A request to one of Beamish's own behaviours. It must settle, but no handler of ours will account for it. */
  request(): number {
    const id = this.call();
    this.fates[id] = 1;
    return id;
  }

  account(id: number, fate: keyof Ledger["totals"]): void {
    // A cancelled call stays in the mailbox, and is reported with the rest if its server exits.
    if (fate === "deadLetters" && this.withdrawn.has(id)) return;
    this.fates[id] = (this.fates[id] as number) + 1;
    this.totals[fate]++;
  }

  /** A call has been cancelled. If it was still queued, that is its fate, and handling it would make a second. */
  withdraw(id: number): void {
    if (this.fates[id] !== 0) return;
    this.withdrawn.add(id);
    this.account(id, "withdrawn");
  }

  settle(id: number, outcome: string): void {
    this.settlements.set(id, (this.settlements.get(id) as number) + 1);
    this.outcomes[outcome] = (this.outcomes[outcome] ?? 0) + 1;
  }

  faults(): string[] {
    const fates = this.fates.flatMap((count, id) =>
      count === 1 ? [] : `message ${id} was accounted for ${count} times`,
    );
    const calls = [...this.settlements].flatMap(([id, count]) =>
      count === 1 ? [] : `call ${id} settled ${count} times`,
    );
    return [...fates, ...calls];
  }
}
