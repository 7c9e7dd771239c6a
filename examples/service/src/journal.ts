import { appendFile, readFile } from "node:fs/promises";
import { sendAfter } from "beamish";
import { defineServer, type From, reply } from "beamish/otp";

interface Entry {
  room: string;
  text: string;
}

interface State {
  file: string;
  unwritten: { entry: Entry; from: From<void> }[];
}

const BATCH_MS = 5;

/** The one writer of the file. It writes in batches, and acknowledges an entry only once that is on disk. */
export const Journal = defineServer({
  name: "Journal",
  async init(file: string): Promise<State> {
    await appendFile(file, ""); // A file that can't be written fails the start, not the first request.
    return { file, unwritten: [] };
  },
  calls: {
    append(ctx, entry: Entry) {
      const from = ctx.defer();
      if (ctx.state.unwritten.length === 0) sendAfter(BATCH_MS, ctx.self, "flush");
      ctx.state.unwritten.push({ entry, from });
      return from;
    },
    /** Scans the whole file, where a bigger service would keep an index. */
    async history({ state }, room: string) {
      await flush(state);
      const lines = (await readFile(state.file, "utf8")).split("\n").slice(0, -1);
      const entries = lines.map((line): Entry => JSON.parse(line));
      return entries.filter((entry) => entry.room === room).map((entry) => entry.text);
    },
  },
  info: ({ state }) => flush(state),
  terminate: ({ state }) => flush(state),
});

export const journal = Journal.at("journal");

async function flush(state: State): Promise<void> {
  const batch = state.unwritten.splice(0);
  if (batch.length === 0) return;
  await appendFile(state.file, batch.map(({ entry }) => `${JSON.stringify(entry)}\n`).join(""), { flush: true });
  for (const { from } of batch) reply(from);
}
