import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { BeamishError } from "beamish";
import { moderator } from "./moderator.ts";
import { openRoom } from "./room.ts";

type Answer = [status: number, body: object];

const MAX_POST_BYTES = 10_000;

/** Never rejects: a process that is down, slow or killed halfway is a 503 that says which of these it was. */
export async function answer(request: IncomingMessage): Promise<Answer> {
  try {
    return await route(request);
  } catch (error) {
    if (error instanceof BeamishError) return [503, { error: error.code }];
    console.error(error);
    return [500, { error: "internal" }];
  }
}

async function route(request: IncomingMessage): Promise<Answer> {
  const name = /^\/rooms\/([\w-]{1,64})$/.exec(request.url ?? "")?.[1];
  if (name === undefined) return [404, { error: "not_found" }];
  if (request.method === "GET") return read(name);
  if (request.method === "POST") return post(name, request);
  return [405, { error: "method_not_allowed" }];
}

async function read(name: string): Promise<Answer> {
  const room = await openRoom(name);
  return [200, { posts: await room.call("read") }];
}

async function post(name: string, request: IncomingMessage): Promise<Answer> {
  const length = request.headers["content-length"];
  if (length === undefined) return [411, { error: "length_required" }];
  if (Number(length) > MAX_POST_BYTES) return [413, { error: "too_large" }];
  const clean = await moderator.call("clean", await text(request));
  const room = await openRoom(name);
  return [201, { number: await room.call("post", clean) }];
}
