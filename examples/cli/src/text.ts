/** A whole number with thousands separators. */
export function count(value: number): string {
  return Math.round(value).toLocaleString("en-US");
}

export function plural(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(ms < 10 ? 2 : 0)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

/** An exit reason or an error in a few words, with its causes. */
export function describe(reason: unknown): string {
  if (!(reason instanceof Error)) return String(reason);
  const message = reason.message || String((reason as NodeJS.ErrnoException).code ?? reason.name);
  return reason.cause === undefined ? message : `${message}: ${describe(reason.cause)}`;
}

/** Escapes control characters, so that text from outside stays on its line and can't drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export function columns(rows: [string, string][]): string[] {
  const width = rows.reduce((widest, [left]) => Math.max(widest, left.length), 0);
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}
