import { defineLog } from "beamish/entities";
import { defineWorker } from "./job-support.ts";

/** A worker, with its state of a real size, that has a log. */
export function defineRoom(log = {}, job = { run() {} }, more = {}) {
  return defineWorker(job, {
    log: defineLog(log),
    reads: { outcomes: (ctx) => ctx.state.outcomes, look: (ctx, handler) => handler(ctx) },
    casts: { say: (ctx, entry) => ctx.append(entry) },
    ...more,
  });
}

export const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
export const say = (room, ...entries) => room.call("run", (ctx) => entries.map((entry) => ctx.append(entry)).at(-1));
export const seqsOf = async (room, options = {}) =>
  (await room.history({ limit: 10_000, ...options })).entries.map(({ seq }) => seq);
export const entriesOf = async (room) => (await room.history({ limit: 10_000 })).entries.map(({ entry }) => entry);

/** Follows in the background. `ended` gives the code of its error, if it has one. */
export function watch(room, options = {}) {
  const stop = new AbortController();
  const seen = [];
  async function follow() {
    for await (const entry of room.follow({ ...options, signal: stop.signal })) seen.push(entry);
  }
  const ended = follow().catch((error) => error.code);
  return { seen, ended, seqs: () => seen.map(({ seq }) => seq), stop: () => stop.abort() ?? ended };
}
