import { defineEntity } from "beamish/entities";

export const OPENING_BALANCE = 1000;
const SETTLE_MS = 200;

export interface Books {
  balance: number;
  /** How many payments it has made, received, and settled by a timer. */
  paid: number;
  received: number;
  settled: number;
}

export interface Payment {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly amount: number;
}

export const Account = defineEntity({
  name: "BankDemoAccount",
  init: (): Books => ({ balance: OPENING_BALANCE, paid: 0, received: 0, settled: 0 }),
  calls: {
    books: (ctx) => ctx.state,
    /** The debit, the credit and the timer are stored together, or not at all. */
    pay(ctx, { id, to, amount }: Payment): boolean {
      if (amount > ctx.state.balance) return false;
      ctx.state.balance -= amount;
      ctx.state.paid++;
      ctx.cast(Account.at(to), "credit", amount);
      ctx.setTimer(id, SETTLE_MS, "settle");
      return true;
    },
    close: (ctx) => ctx.delete(),
  },
  casts: {
    credit(ctx, amount: number): void {
      ctx.state.balance += amount;
      ctx.state.received++;
    },
    settle(ctx): void {
      ctx.state.settled++;
    },
  },
});
