/**
 * The recent crashes, grouped by what crashed and where. It listens even while no page is open, since whoever is called
 * out comes after the crash. It keeps only text, so it holds on to no process, state or error.
 */

import { type Events, events } from "@beamish/actors";
import { isLocal, NOTHING, type Runtime } from "@beamish/actors/internal";
import { contentsOf, firstOf, framesOf, isError, outline, preview, printable, summaryOf } from "@beamish/actors/util";
import type { CrashGroup } from "../protocol.ts";
import { serverOf, stateOf } from "./servers.ts";
import { clip } from "./text.ts";

const MOST_GROUPS = 100;
const LONGEST_STACK = 6000;
const OTHER_REASONS = 3;
const MOST_FRAMES = 20;
const MOST_CAUSES = 4;
const RECENT_SECONDS = 60;

export class CrashLog {
  /** The latest last. */
  private readonly groups = new Map<string, CrashGroup>();
  /** How many there were in each recent second. */
  private readonly seconds = new Map<number, number>();
  private readonly runtime: Runtime;
  private readonly showStates: boolean;
  private made = 0;

  constructor(runtime: Runtime, showStates: boolean) {
    this.runtime = runtime;
    this.showStates = showStates;
    events.on("crash", this.onCrash).on("entityError", this.onEntityError);
  }

  stop(): void {
    events.off("crash", this.onCrash).off("entityError", this.onEntityError);
  }

  latest(): CrashGroup[] {
    return [...this.groups.values()].reverse();
  }

  private forgetOldSeconds(): void {
    const oldest = Date.now() / 1000 - RECENT_SECONDS;
    for (const second of this.seconds.keys()) if (second < oldest) this.seconds.delete(second);
  }

  recentCount(): number {
    this.forgetOldSeconds();
    return [...this.seconds.values()].reduce((sum, count) => sum + count, 0);
  }

  private readonly onCrash = ({ pid, reason }: Events["crash"]): void => {
    if (!isLocal(pid) || pid.runtime !== this.runtime) return;
    const server = serverOf(pid);
    const { code, message = NOTHING } = server?.instance ?? {};
    const reveals = this.showStates && code?.hasSecrets !== true;
    this.add(pid.registeredName ?? code?.name ?? pid.title() ?? "", reason, reveals, {
      who: clip(`${pid.title() ?? ""} ${pid}`.trim()),
      task: message !== NOTHING ? summaryOf(message) : server?.instance.hasState === false ? "init" : undefined,
      state: this.showStates && server !== undefined ? stateOf(server) : undefined,
      message: reveals && message !== NOTHING ? preview(contentsOf(message), 2000) : undefined,
    });
  };

  private readonly onEntityError = ({ type, key, request, reason }: Events["entityError"]): void => {
    const about = { who: `${type} ${preview(key, 80)}`, task: `request ${preview(request, 80)}` };
    this.add(type, reason, false, about, " and other keys");
  };

  /** `others` is put after `who`, once the group has had the crashes of more than one. */
  private add(
    kind: string,
    reason: unknown,
    reveals: boolean,
    about: Pick<CrashGroup, "who" | "task" | "state" | "message">,
    others = "",
  ): void {
    const time = Date.now();
    const text = describe(reason, reveals);
    const stack = stackOf(reason, reveals);
    // Numbers are mostly ids and times, which differ between crashes that are the same fault.
    const place = /\n\s+at .*/.exec(stack ?? "")?.[0] ?? text.replace(/\d+/g, "");
    const key = `${clip(kind).replace(/\d+/g, "")}\n${text.split(":")[0]?.replace(/\d+/g, "")}\n${about.task}\n${place}`;
    const {
      id = ++this.made,
      count = 0,
      first = time,
      who: whoBefore = about.who,
      reason: last = text,
      otherReasons: earlier = [],
    } = this.groups.get(key) ?? {};
    const otherReasons = [...new Set([last, ...earlier])].filter((other) => other !== text).slice(0, OTHER_REASONS);
    const who = whoBefore === about.who ? about.who : about.who + others;
    this.groups.delete(key);
    this.groups.set(key, { id, count: count + 1, first, last: time, reason: text, otherReasons, stack, ...about, who });
    if (this.groups.size > MOST_GROUPS) this.groups.delete(this.groups.keys().next().value as string);
    const second = Math.floor(time / 1000);
    if (!this.seconds.has(second)) this.forgetOldSeconds();
    this.seconds.set(second, (this.seconds.get(second) ?? 0) + 1);
  }
}

/** A reason that is data may be a payload. */
function describe(reason: unknown, reveals: boolean): string {
  return reveals || isError(reason) ? preview(reason, 500) : outline(reason);
}

/** With its causes. Each message is as it is shown elsewhere, and only the frames are taken from a stack. */
function stackOf(reason: unknown, reveals: boolean): string | undefined {
  const parts: string[] = [];
  try {
    for (let error = reason; isError(reason) && error !== undefined && parts.length <= MOST_CAUSES; ) {
      const frames = isError(error) ? framesOf(String(error.stack).slice(-LONGEST_STACK), MOST_FRAMES) : [];
      parts.push([describe(error, reveals), ...frames.map(printable)].join("\n    "));
      if (error instanceof AggregateError)
        parts.push(...firstOf(error.errors, MOST_CAUSES).map((one) => describe(one, reveals)));
      error = isError(error) ? error.cause : undefined;
    }
  } catch {
    // A getter threw. What was read until then is still of use.
  }
  return parts.length === 0 ? undefined : parts.join("\nCaused by ").slice(0, LONGEST_STACK);
}
