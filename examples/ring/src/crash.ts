import { type Down, type Self, type Steps, sendExit } from "beamish";
import type { Member } from "./ring.ts";

/** One member's exit. Members are numbered from 1. */
export interface Fall {
  member: number;
  pid: string;
  reason: unknown;
}

/** Kills one member and reports every exit, in order. A monitor, unlike a link, lets us watch and survive. */
export function* witness(
  self: Self<Down>,
  members: Member[],
  victim: Member,
  report: (fall: Fall) => void,
  caughtUp?: () => Promise<unknown>,
): Steps {
  const numbers = new Map(members.map((pid, index) => [self.monitor(pid), index + 1]));
  // The exit could otherwise reach another node ahead of the monitors.
  if (caughtUp) yield* self.wait(caughtUp);

  sendExit(victim, "kill");

  for (const _ of members) {
    const { ref, pid, reason } = yield* self.receive("DOWN");
    report({ member: numbers.get(ref) as number, pid: String(pid), reason });
  }
}
