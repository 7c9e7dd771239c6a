/** What the shop needs of a payment provider. Any request may fail, or succeed and lose its answer. */
export interface Provider {
  /** If it takes the money, it later sends a webhook, at least once, which belongs to the order's `paid`. */
  charge(order: string, cents: number, options: RequestOptions): Promise<"accepted" | "declined">;
  refund(payment: string, options: RequestOptions): Promise<void>;
}

export interface RequestOptions {
  /** The provider acts only once on requests that share this. */
  readonly idempotencyKey: string;
  readonly signal: AbortSignal;
}
