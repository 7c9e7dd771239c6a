import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { BeamishError } from "beamish";
import type { Room } from "./room.ts";

const HEARTBEAT_MS = 15_000;

/**
 * Sends a room's entries as Server-Sent Events. Each has its `seq` as its id, which a browser gives when it reconnects.
 * One that reads nothing for `patience` is cut off.
 */
export async function sendEvents(
  response: ServerResponse,
  room: ReturnType<typeof Room.at>,
  after: number | undefined,
  patience = 30_000,
): Promise<void> {
  const closed = new AbortController();
  response.on("close", () => closed.abort());
  const entries = room.follow({ after, signal: closed.signal });

  response.writeHead(200, { "content-type": "text/event-stream" });
  response.write(`retry: 250\nevent: replica\ndata: ${process.pid}\n\n`);
  // Proxies close a connection that is silent.
  const heartbeat = setInterval(() => response.writableNeedDrain || response.write(":\n\n"), HEARTBEAT_MS);
  try {
    for await (const entry of entries) {
      // JSON has no line breaks, so nothing that a user types can end the event or begin another.
      if (response.write(`id: ${entry.seq}\ndata: ${JSON.stringify(entry)}\n\n`)) continue;
      // The browser is behind. While we wait for it, the entries wait in the store.
      const deadline = setTimeout(() => response.destroy(), patience);
      await once(response, "drain", { signal: closed.signal }).finally(() => clearTimeout(deadline));
    }
  } catch (error) {
    if (closed.signal.aborted) return;
    const isLost = error instanceof BeamishError && ["truncated", "invalid_argument"].includes(error.code);
    if (!isLost) throw error;
    // The log doesn't go on from where the page is, so the page must start afresh.
    response.end("event: reset\ndata:\n\n");
  } finally {
    clearInterval(heartbeat);
  }
}
