import type { IncomingMessage, ServerResponse } from "node:http";
import { sendEvents } from "./events.ts";
import { cursor, readJson, seq, text } from "./input.ts";
import { Room } from "./room.ts";

/** What it gives is sent as JSON, unless it has answered by itself. */
type Route = (query: URLSearchParams, request: IncomingMessage, response: ServerResponse) => Promise<unknown>;

const roomIn = (query: URLSearchParams): string => text("room", query.get("room"), 40);

/** Any replica can answer any of these, whichever has the room. */
export const routes: Record<string, Route> = {
  "GET /api/rooms": async () => (await Room.keys({ limit: 100 })).keys,

  "GET /api/history": (query) => Room.at(roomIn(query)).history({ before: cursor(query.get("before")), limit: 100 }),

  // The page says where its history ended. When the browser reconnects, it says how far it has come since.
  "GET /api/events": (query, request, response) =>
    sendEvents(response, Room.at(roomIn(query)), cursor(request.headers["last-event-id"] ?? query.get("after"))),

  async "POST /api/say"(query, request) {
    const body = await readJson(request);
    const message = {
      name: text("name", body.name, 40),
      text: text("message", body.text, 2000),
      ask: body.ask === true,
    };
    // The page sends this again if it gets no answer. With the same id, that is stored only once.
    return { seq: await Room.at(roomIn(query)).call("say", message, { id: text("id", body.id, 64) }) };
  },

  async "POST /api/stop"(query, request) {
    const body = await readJson(request);
    await Room.at(roomIn(query)).call("stop", seq("answer", body.answer));
    return {};
  },
};
