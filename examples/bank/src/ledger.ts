import { type Books, OPENING_BALANCE, type Payment } from "./account.ts";

/** What the accounts must hold, going by the payments that were acknowledged. It is kept apart from the store. */
export class Ledger {
  readonly expected: ReadonlyMap<string, Books>;

  constructor(keys: readonly string[]) {
    this.expected = new Map(keys.map((key) => [key, { balance: OPENING_BALANCE, paid: 0, received: 0, settled: 0 }]));
  }

  note({ from, to, amount }: Payment): void {
    const [payer, payee] = [this.expected.get(from), this.expected.get(to)] as [Books, Books];
    payer.balance -= amount;
    payer.paid++;
    payer.settled++;
    payee.balance += amount;
    payee.received++;
  }

  /** A line for each figure of an account that is wrong. */
  differences(key: string, found: Books): string[] {
    return Object.entries(this.expected.get(key) as Books)
      .filter(([field, figure]) => found[field as keyof Books] !== figure)
      .map(([field, figure]) => `${key}: ${field} is ${found[field as keyof Books]}, and should be ${figure}`);
  }
}
