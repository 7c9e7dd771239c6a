import type { Provider } from "./provider.ts";

interface FakeOptions {
  /** Delivers the webhook. */
  onPayment(order: string, payment: string): void;
  /** Whether this request is lost, or its answer. */
  isLost(what: "request" | "answer"): boolean;
}

export interface FakeProvider extends Provider {
  /** The cents that it holds for each payment. */
  readonly payments: Map<string, number>;
}

/** Stands in for a real provider, and declines anything over 1,000.00. */
export function fakeProvider({ onPayment, isLost }: FakeOptions): FakeProvider {
  const payments = new Map<string, number>();
  function travel(what: "request" | "answer"): void {
    if (isLost(what)) throw new Error(`the ${what} was lost`);
  }
  return {
    payments,
    async charge(order, cents, { idempotencyKey }) {
      travel("request");
      if (cents > 100_000) return "declined";
      const payment = `payment-${idempotencyKey}`;
      if (!payments.has(payment)) {
        payments.set(payment, cents);
        onPayment(order, payment);
      }
      travel("answer");
      return "accepted";
    },
    async refund(payment) {
      travel("request");
      payments.set(payment, 0);
      travel("answer");
    },
  };
}
