/**
 * `JSON.parse`, without a fault of Node 24 and 26: a key with an escape can come back as a key of some earlier object,
 * as `"\n"` does as `"\\"` (https://github.com/nodejs/node/issues/63785). The next turn would store that for good. So
 * such keys are read apart, and the parser sees a stand-in for each.
 */

/** Half a surrogate pair, which stored text can't hold, so that no real key begins with it. */
const STAND_IN = "\ud800";
const COLON = /\s*:/y;

export function parseJson(text: string): unknown {
  if (!text.includes("\\")) return JSON.parse(text);
  const keys = new Map<string, string>();
  let [rewritten, done] = ["", 0];
  for (const [start, end] of escapedKeys(text)) {
    const standIn = STAND_IN + keys.size;
    keys.set(standIn, JSON.parse(text.slice(start, end)));
    rewritten += `${text.slice(done, start)}"${standIn}"`;
    done = end;
  }
  return keys.size === 0 ? JSON.parse(text) : JSON.parse(rewritten + text.slice(done), (_, item) => rename(item, keys));
}

/** Where each begins and ends, with its quotes. JSON has backslashes only in strings, so the rest is passed over. */
function* escapedKeys(text: string): Generator<[number, number]> {
  for (let first = text.indexOf("\\"), end = 0; first !== -1; first = text.indexOf("\\", end)) {
    const start = text.lastIndexOf('"', first);
    if (start < end) return; // It is malformed, which the parser will say.
    end = first;
    while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
    COLON.lastIndex = ++end;
    if (COLON.test(text)) yield [start, end];
  }
}

function rename(item: unknown, keys: ReadonlyMap<string, string>): unknown {
  if (typeof item !== "object" || item === null || Array.isArray(item)) return item;
  return Object.fromEntries(Object.entries(item).map(([key, value]) => [keys.get(key) ?? key, value]));
}
