/**
 * A request's context as text, for other nodes and for stores: `{"hops":1,"values":{"<codec's name>":"<its text>"}}`.
 * Other releases read it, so only add to it. Nothing here throws, as no request may fail for its context.
 */

import { preview } from "../base/preview.ts";
import { log, reasonFields } from "../report/log.ts";
import { thread } from "../thread/thread.ts";
import type { ContextStore } from "../types/context.ts";

/** For all codecs together. It has room for the 8,192 bytes that W3C allows for baggage, beside a trace's ids. */
const LONGEST_TEXT = 10_000;

export type ContextValues = readonly (readonly [ContextStore, unknown])[];

/** By each configuration's stores. What goes wrong once will do so with every request. */
const warned = new WeakMap<object, Set<string>>();

export function warnOfContext(what: string, error: unknown): void {
  const stores = thread.settings.context ?? [];
  const given = warned.get(stores) ?? new Set();
  if (given.has(what)) return;
  warned.set(stores, given.add(what));
  log("warn", reasonFields(error), `${what}, so a request goes without that context. This is logged only once`);
}

/** Whether any store's value can leave this thread. */
export function hasContextCodec(): boolean {
  return thread.settings.context?.some(({ codec }) => codec !== undefined) === true;
}

export function encodeContext(values: ContextValues, hops: number): string | null {
  const texts: [string, string][] = [];
  let room = LONGEST_TEXT;
  for (const [{ codec }, value] of values) {
    if (codec === undefined || value === undefined) continue;
    try {
      const text: unknown = codec.encode(value);
      if (text === undefined) continue;
      if (typeof text !== "string") throw new TypeError(`it gave ${preview(text, 80)}, which isn't a string`);
      if (text.length > room) throw new RangeError(`all codecs' texts may have only ${LONGEST_TEXT} characters`);
      room -= text.length;
      texts.push([codec.name, text]);
    } catch (error) {
      warnOfContext(`The context codec ${preview(codec.name)} failed to encode`, error);
    }
  }
  return texts.length === 0 ? null : JSON.stringify({ hops, values: Object.fromEntries(texts) });
}

/** Names that no codec here has are passed over. */
export function decodeContext(text: unknown): { values: ContextValues; hops: number } | null {
  const parsed = hasContextCodec() ? parse(text) : null;
  if (parsed === null) return null;
  const values: [ContextStore, unknown][] = [];
  for (const store of thread.settings.context ?? []) {
    const { codec } = store;
    const own = codec && parsed.texts.get(codec.name);
    if (codec === undefined || own === undefined) continue;
    try {
      values.push([store, codec.decode(own)]);
    } catch (error) {
      warnOfContext(`The context codec ${preview(codec.name)} failed to decode`, error);
    }
  }
  return { values, hops: parsed.hops };
}

function parse(text: unknown): { texts: Map<string, string>; hops: number } | null {
  try {
    // JSON takes six characters for one at worst, and the rest is for the names.
    if (typeof text !== "string" || text.length > 10 * LONGEST_TEXT) throw new TypeError("it is no text, or too long");
    const { hops, values } = JSON.parse(text);
    const texts = Object.entries<string>(values);
    if (Number.isSafeInteger(hops) && hops >= 0 && texts.every(([, own]) => typeof own === "string"))
      return { texts: new Map(texts), hops };
    throw new TypeError("it has the wrong shape");
  } catch (error) {
    warnOfContext("The text of a request's context is damaged", error);
    return null;
  }
}
