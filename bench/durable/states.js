// States of a given size in several shapes, so that no code path sees only one. It imports nothing, as workerd runs it too.

const WORDS = "the quick brown fox jumps over a lazy dog while it rains".split(" ");
const word = (n) => WORDS[n % WORDS.length];
const sentence = (n, words) => Array.from({ length: words }, (_, k) => word(n * 7 + k * k)).join(" ");
const listOf = (item) => (length) => Array.from({ length }, (_, n) => item(n));

/** Each makes a state's contents from a number of items. */
const SHAPES = [
  listOf((n) => ({ sku: `sku-${n}`, name: sentence(n, 4), quantity: n % 7, price: n * 1.25, isGift: n % 5 === 0 })),
  listOf((n) => ({ id: n, from: word(n), text: sentence(n, 9), sentAt: 1_900_000_000_000 + n })),
  listOf((n) => ({ title: sentence(n, 3), tags: [word(n), word(n + 3)], owner: { id: n, role: "editor" }, due: null })),
  (length) =>
    Object.fromEntries(listOf((n) => [`player-${n}`, { x: n, y: -n - 1, score: n * 31, team: word(n) }])(length)),
  listOf((n) => `"${sentence(n, 50)}"\n${sentence(n + 1, 50)}`),
  listOf((n) => (n % 2 === 0 ? n * 1009 : n + 0.125)),
  listOf((n) => ({ event: sentence(n, 5), at: new Date(1_900_000_000_000 + n * 1000), by: word(n) })),
  (length) => new Map(listOf((n) => [`user-${n}`, { name: sentence(n, 3), seat: n, isPresent: true }])(length)),
];

/** What a program with no Beamish would store. */
export const toJson = (state) =>
  JSON.stringify(state.contents instanceof Map ? { ...state, contents: [...state.contents] } : state);

/** For the key with that number. Its JSON takes about `bytes`, and with none it is only a counter. */
export function stateFor(number, bytes) {
  if (bytes === 0) return { count: 0 };
  const make = (length) => ({ count: 0, contents: SHAPES[number % SHAPES.length](length) });
  const guess = Math.ceil((bytes * 4) / toJson(make(4)).length);
  return make(Math.round((guess * bytes) / toJson(make(guess)).length));
}

export const numberOf = (key) => Number(/\d+$/.exec(key)?.[0] ?? 0);
export const keysOf = (size) => Array.from({ length: size }, (_, n) => `key-${n}`);

/** Changes the count, and a record in the middle if there is one. Gives the count. */
export function change(state) {
  const item = state.contents?.[state.contents.length >> 1];
  if (typeof item === "object") item.changes = state.count % 10;
  return ++state.count;
}
