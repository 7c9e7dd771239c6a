import { reply, type ServerContext } from "beamish/otp";
import type { Round, Work } from "./round.ts";

/** Handles a call in the way that it asks for, in a server or a machine. */
export function answer(round: Round, ctx: Pick<ServerContext<unknown>, "self" | "defer">, work: Work): unknown {
  round.ledger.account(work.id, "handled");
  if (work.how === "crash") throw new Error("asked to");
  if (work.how === "reply") return work.id;
  if (work.how === "wait") return ctx.self.pause().then(() => work.id);
  const from = ctx.defer<number>();
  if (work.how === "defer") ctx.self.spawnLink(() => reply(from, work.id));
  return from;
}
