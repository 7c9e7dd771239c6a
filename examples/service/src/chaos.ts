import { type Self, type Steps, sendExit } from "beamish";
import { journal } from "./journal.ts";
import { moderator } from "./moderator.ts";
import { rooms } from "./room.ts";

/** Kills a worker at random, twenty times a second. */
export function* chaos(self: Self): Steps {
  while (true) {
    yield* self.sleep(50);
    const workers = [journal.pid, moderator.pid, ...rooms.entries().map(([, pid]) => pid)];
    const victim = workers[Math.floor(Math.random() * workers.length)];
    if (victim !== undefined) sendExit(victim, "kill");
  }
}
