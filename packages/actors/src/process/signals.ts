/** What an exit signal does to the process that gets it. */

import type { LocalProcess } from "./local-process.ts";
import type { Peer } from "./peer.ts";

/** One that `from` sent on purpose. */
export function takeExitSignal(process: LocalProcess, from: Peer, reason: unknown): void {
  if (reason === "kill") process.end("killed");
  else if (!absorbs(process, from, reason) && (reason !== "normal" || from === process)) process.end(reason);
}

/** One that came along a link. A crash is logged where it began, so one that `isLogged` isn't logged again. */
export function takeLinkSignal(process: LocalProcess, from: Peer, reason: unknown, isLogged: boolean): void {
  if (absorbs(process, from, reason) || reason === "normal") return;
  if (isLogged) process.endQuietly(reason);
  else process.end(reason);
}

function absorbs(process: LocalProcess, from: Peer, reason: unknown): boolean {
  if (!process.alive || process.behaviour?.absorbs(from, reason)) return true;
  if (process.trapsExits) process.post({ type: "EXIT", pid: from, reason });
  return process.trapsExits;
}
