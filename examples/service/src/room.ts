import type { Op } from "beamish";
import { DynamicSupervisor, defineServer, Registry } from "beamish/otp";
import { journal } from "./journal.ts";

/** A process for each room. It keeps the posts in order, and closes after a quiet minute. */
const Room = defineServer({
  name: "Room",
  *init(room: string, ctx) {
    ctx.setIdleTimeout(60_000);
    return { room, posts: yield* journal.call("history", room) };
  },
  calls: {
    read: ({ state }) => [...state.posts],
    *post({ state }, text: string) {
      // If this fails, the room can't know whether the post was written. So it crashes, and the next one reads the file.
      yield* journal.call("append", { room: state.room, text });
      return state.posts.push(text);
    },
  },
  idle: (ctx) => ctx.stop(),
});

export const rooms = Registry.at("rooms");
const openRooms = DynamicSupervisor.at("open-rooms");

/** A room isn't restarted: the next request for it starts it again. */
export function openRoom(name: string): Op<Awaited<ReturnType<typeof Room.start>>> {
  return rooms.getOrStart(name, Room.child(name, { restart: "temporary" }), openRooms);
}
