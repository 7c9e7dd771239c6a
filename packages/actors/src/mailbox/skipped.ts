import { Chain, type Chained } from "../base/chain.ts";

/** A skipped message's place among all the skipped ones. */
export class Letter implements Chained<Letter> {
  older: Letter | null = null;
  newer: Letter | null = null;
  readonly tab: Tab = { older: null, newer: null, letter: this };
  readonly message: unknown;
  readonly type: unknown;
  readonly order: number;

  constructor(message: unknown, order: number) {
    this.message = message;
    this.type = typeOf(message);
    this.order = order;
  }
}

/** Its place among those of its type. */
interface Tab extends Chained<Tab> {
  readonly letter: Letter;
}

export function typeOf(message: unknown): unknown {
  return (message as { type?: unknown } | null | undefined)?.type;
}

/** Messages that a selective receive passed over, in order and indexed by type, so that none is passed over twice. */
export class Skipped {
  private readonly all = new Chain<Letter>();
  private readonly byType = new Map<unknown, Chain<Tab>>();
  private nextOrder = 0;

  get oldest(): Letter | null {
    return this.all.oldest;
  }

  add(message: unknown): void {
    const letter = new Letter(message, this.nextOrder++);
    let tabs = this.byType.get(letter.type);
    if (tabs === undefined) {
      tabs = new Chain();
      this.byType.set(letter.type, tabs);
    }
    tabs.add(letter.tab);
    this.all.add(letter);
  }

  remove(letter: Letter): void {
    const tabs = this.byType.get(letter.type) as Chain<Tab>;
    tabs.remove(letter.tab);
    if (tabs.size === 0) this.byType.delete(letter.type);
    this.all.remove(letter);
  }

  oldestOfTypes(types: readonly unknown[]): Letter | null {
    let oldest: Letter | null = null;
    for (const type of types) {
      const letter = this.byType.get(type)?.oldest?.letter;
      if (letter !== undefined && (oldest === null || letter.order < oldest.order)) oldest = letter;
    }
    return oldest;
  }

  oldestMatching(matches: (message: unknown) => unknown): Letter | null {
    let letter = this.all.oldest;
    while (letter !== null && !matches(letter.message)) letter = letter.newer;
    return letter;
  }
}
