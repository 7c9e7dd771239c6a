import type { ReplyRow } from "../store/store.ts";

/** What is known of one request id. Requests that share it share this, from the first's arrival to the last's answer. */
export interface Receipt {
  readonly id: string;
  /** Of the first to hold it. Only its repeats may share it. */
  readonly kind: "call" | "cast";
  readonly request: string;
  holders: number;
  /** False until the store has been asked. */
  isKnown: boolean;
  /** What the first request with this id came to. A turn sets it before it is committed. */
  row: ReplyRow | undefined;
}

/**
 * The ids of an entity's unanswered requests. A request is answered only after its commit, so one that finds no receipt
 * here finds the truth in the store.
 */
export class Receipts {
  private readonly byId = new Map<string, Receipt>();
  /** Those that the store has yet to be asked about. */
  unknown: Receipt[] = [];

  hold(id: string, isNew: boolean, kind: Receipt["kind"], request: string): Receipt {
    let receipt = this.byId.get(id);
    if (receipt === undefined) {
      receipt = { id, kind, request, holders: 0, isKnown: isNew, row: undefined };
      this.byId.set(id, receipt);
      if (!isNew) this.unknown.push(receipt);
    }
    receipt.holders++;
    return receipt;
  }

  release(receipt: Receipt): void {
    if (--receipt.holders === 0) this.byId.delete(receipt.id);
  }
}
