/**
 * A JavaScript string may hold NUL and half a surrogate pair, and a database's text can't. Those are written as `\u0000`
 * is in source code, and a backslash is doubled. Every other string is stored as it is, so that SQL can find it.
 */

// With the `u` flag, a range of surrogates matches only those that have no partner.
const UNSAFE = /[\0\ud800-\udfff]/u;
const ESCAPED = /[\\\0\ud800-\udfff]/gu;

const LONGEST_SIMPLE = 32;
const [SPACE, QUOTE, BACKSLASH, FIRST_SURROGATE] = [0x20, 0x22, 0x5c, 0xd800];

export function isSafeText(text: string): boolean {
  return isSimple(text) || !UNSAFE.test(text);
}

export function escapeText(text: string): string {
  if (isSimple(text)) return text;
  return text.replace(ESCAPED, (unit) =>
    unit === "\\" ? "\\\\" : `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function unescapeText(text: string): string {
  if (!text.includes("\\")) return text;
  return text.replace(/\\(?:\\|u([0-9a-f]{4}))/g, (_, hex?: string) =>
    hex === undefined ? "\\" : String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** As `JSON.stringify`. */
export function quote(text: string): string {
  return isSimple(text) ? `"${text}"` : JSON.stringify(text);
}

/** Whether a text is short and needs no escape of any kind, as most keys are. A look is quicker than a native call. */
function isSimple(text: string): boolean {
  if (text.length > LONGEST_SIMPLE) return false;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < SPACE || unit === QUOTE || unit === BACKSLASH || unit >= FIRST_SURROGATE) return false;
  }
  return true;
}
