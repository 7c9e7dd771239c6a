import { sendAfter } from "beamish";
import { defineServer } from "beamish/otp";

/**
 * Stands for a remote service whose connection drops every few seconds. There is no code here to reconnect:
 * it crashes, and its supervisor starts it again after a backoff.
 */
export const Moderator = defineServer({
  name: "Moderator",
  init(_: undefined, ctx) {
    sendAfter(Math.random() * 20_000, ctx.self, "disconnected");
  },
  calls: {
    clean: (_ctx, text: string) => text.replaceAll(/\bdarn\b/gi, "****"),
  },
  info() {
    throw new Error("The moderation service dropped the connection");
  },
});

export const moderator = Moderator.at("moderator");
