/** Supervision trees, cut to a size that can be sent every second and taken in at a glance. */

import type { Process } from "@beamish/actors/internal";
import { firstOf } from "@beamish/actors/util";
import { type Child, supervisions } from "@beamish/otp/internal";
import { type Branch, SLOW_MS, type StoppedChild } from "../protocol.ts";
import type { Directory } from "../watch/directory.ts";
import { serverOf } from "../watch/servers.ts";
import { clip } from "../watch/text.ts";

/** How many children a branch shows by itself, and when it has been opened. */
const FEW = 12;
const MANY = 200;
const MOST_BRANCHES = 1000;
/** How many children are looked through for those in trouble, in all. */
const MOST_LOOKS = 10_000;

export class TreeDrawing {
  private readonly directory: Directory;
  /** The ids of the supervisors that the reader has opened wide, and folded. */
  private readonly opened: ReadonlySet<number>;
  private readonly folded: ReadonlySet<number>;
  private branchesLeft = MOST_BRANCHES;
  private looksLeft = MOST_LOOKS;

  constructor(directory: Directory, opened: ReadonlySet<number>, folded: ReadonlySet<number>) {
    this.directory = directory;
    this.opened = opened;
    this.folded = folded;
  }

  rootOf(process: Process): Branch {
    return this.branchOf(process.title() ?? "root", process, "running", 0);
  }

  private branchOf(label: string, process: Process | undefined, status: Branch["status"], restarts: number): Branch {
    const mailbox = process === undefined ? 0 : waitingFor(process);
    const busyMs = (process && serverOf(process)?.busyFor) ?? 0;
    const branch = {
      label: clip(label),
      process: process && this.directory.partyOf(process),
      status,
      restarts,
      busyMs,
      mailbox,
    };
    const supervision = process && supervisions.get(process);
    if (process === undefined || supervision === undefined) return branch;
    const { strategy, childCount } = supervision;
    const wanted = this.folded.has(process.id) ? 0 : this.opened.has(process.id) ? MANY : FEW;
    const shown = this.choose(supervision.children(), Math.min(wanted, this.branchesLeft));
    this.branchesLeft -= shown.length;
    const children = shown.map((child) => {
      const { id, pid, status } = child.info();
      const process = pid as Process | undefined;
      // A dynamic supervisor's children all have one id.
      const branch = this.branchOf((strategy === "dynamic" && process?.title()) || id, process, status, child.restarts);
      if (status !== "stopped") return branch;
      const { giveUp, stopReason } = child;
      const reason = giveUp === undefined ? stopReason : `${giveUp.why}, after ${giveUp.reason}`;
      return { ...branch, reason, hasGivenUp: giveUp !== undefined, restart: restartOf(this.directory, child) };
    });
    return { ...branch, strategy, childCount, children };
  }

  /** Those in trouble, and those that may hold some, come before the rest, so that no fold hides them. They are shown in the order of their starts. */
  private choose(children: Iterable<Child>, count: number): Child[] {
    if (count === 0) return [];
    const looked = firstOf(children, Math.max(Math.floor(this.looksLeft / 2), count));
    this.looksLeft -= looked.length;
    if (looked.length <= count) return looked;
    const isDown = ({ status, process }: Child): boolean => status !== "running" || process?.alive !== true;
    const isHeldUp = ({ process }: Child): boolean =>
      process !== null && (waitingFor(process) > 1 || (serverOf(process)?.busyFor ?? 0) >= SLOW_MS);
    const isBranch = ({ process }: Child): boolean => process !== null && supervisions.has(process);
    const groups = [isDown, isHeldUp, isBranch, ({ restarts }: Child) => restarts > 0, () => true].map((test) =>
      looked.filter(test),
    );
    const chosen = new Set(firstOf(new Set(groups.flatMap((group) => group.slice(0, count))), count));
    return looked.filter((child) => chosen.has(child));
  }
}

/** Undefined unless its supervisor still has it, and would take a `restartChild`. */
export function restartOf(directory: Directory, { supervisor, spec, status }: Child): StoppedChild | undefined {
  const isKept = supervisions.get(supervisor)?.strategy !== "dynamic" && spec.restart !== "temporary";
  if (status !== "stopped" || !isKept || !supervisor.alive) return undefined;
  return { supervisor: directory.partyOf(supervisor).id as number, child: spec.id };
}

/** Messages, or for a pool, runs. */
function waitingFor(process: Process): number {
  return process.behaviour === null
    ? process.queueLength
    : (supervisions.get(process)?.backlog()?.waiting ?? process.queueLength);
}
