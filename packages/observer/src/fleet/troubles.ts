/** Makes one list of all nodes' troubles, with the gravest first. */

import { MOST_COUNTED } from "@beamish/actors/seams";
import { preview } from "@beamish/actors/util";
import { type Backlog, type NodeStatus, type Overview, TROUBLES, type Trouble } from "../protocol.ts";
import { REMEMBER_MS } from "../views/report.ts";
import { chainsIn } from "./chains.ts";
import { backlogOf } from "./entities.ts";
import { type Entry, pathOf, readersIn } from "./roll.ts";

/** So that many of one kind can't push another off the screen. */
const FEW_OF_A_KIND = 3;
const MOST_OF_A_KIND = 100;
const CRASH_IS_PAST_MS = 600_000;

const LOSSES: Readonly<Record<string, string>> = {
  silent: "it stopped answering",
  unreachable: "it has died, or the way to it is cut",
  gap: "packets from it were lost",
  malformed: "its packets made no sense",
  overflow: "it fell too far behind",
};

export function troublesIn(roll: readonly Entry[], nodes: readonly NodeStatus[]): Trouble[] {
  const readers = [...readersIn(roll)];
  const chains = chainsIn(roll, nodes);
  // A chain tells of the mailboxes of those that it names.
  const named = new Set(
    chains.flatMap(({ nodes, process, victims = [] }) => [
      `${nodes[0]} ${process?.id}`,
      ...victims.map(({ node, party }) => `${node} ${party.id}`),
    ]),
  );
  const all = [
    ...roll.flatMap(ofNode).filter(({ nodes, process }) => !named.has(`${nodes[0]} ${process?.id}`)),
    ...lossesIn(roll),
    ...chains,
    ...readers.flatMap(([type, reader]) => ofBacklog(type, backlogOf(reader, type))),
    ...unservedIn(roll),
  ];
  const merged = new Map<unknown, Trouble>();
  for (const trouble of all) {
    // An outage is one trouble, however many nodes meet it.
    const key = trouble.kind === "store down" || trouble.kind === "network" ? trouble.text : trouble;
    const same = merged.get(key);
    merged.set(key, same ? { ...same, nodes: [...new Set([...same.nodes, ...trouble.nodes])] } : trouble);
  }
  // Chains keep their own order, in which the one that does most harm is first.
  const rankOf = ({ kind, isPast }: Trouble): number =>
    TROUBLES.indexOf(kind === "long turn" ? "slow" : kind) + (isPast ? TROUBLES.length : 0);
  return [...merged.values()].sort((one, other) => rankOf(one) - rankOf(other) || (other.time ?? 0) - (one.time ?? 0));
}

export function cutToSize(all: readonly Trouble[], isWhole: boolean): Pick<Overview, "troubles" | "more"> {
  const most = isWhole ? MOST_OF_A_KIND : FEW_OF_A_KIND;
  const seen = new Map<Trouble["kind"], number>();
  const troubles = all.filter(({ kind }) => (seen.set(kind, (seen.get(kind) ?? 0) + 1).get(kind) ?? 0) <= most);
  const more = [...seen].flatMap(([kind, count]) => (count > most ? [[kind, count - most]] : []));
  return { troubles, more: Object.fromEntries(more) };
}

function ofNode({ key, name, parent, status, report, failure }: Entry): Trouble[] {
  const nodes = [key];
  const subject =
    parent === undefined
      ? `Node ${preview(name)}`
      : `Thread ${preview(name)} of node ${preview(pathOf(parent).at(-1))}`;
  if (status === "silent") {
    const reason = "something may be holding its thread, or the way to it may be cut";
    return [{ kind: "node silent", nodes, text: `${subject} isn't answering`, reason }];
  }
  if (status === "old") {
    const text = `${subject} runs an earlier release of Beamish, so its troubles can't be seen from here`;
    return [{ kind: "not seen", nodes, text }];
  }
  if (report === undefined)
    return failure === undefined
      ? []
      : [{ kind: "not seen", nodes, text: `${subject} gave no report`, reason: failure }];
  const { ofNote, crashes } = report;
  return [
    ...report.troubles.map((trouble) => ({ ...trouble, nodes })),
    ...ofNote.backedUp.map((process): Trouble => ({ kind: "backlog", nodes, text: "", process })),
    ...crashes.map(({ who, count, reason, last }): Trouble => {
      const text = `${who}${count > 1 ? `, ${counted(count, "time")}` : ""}`;
      return {
        kind: "crash",
        nodes,
        text,
        reason,
        time: last,
        isPast: Date.now() - last > CRASH_IS_PAST_MS,
        view: "crashes",
      };
    }),
  ];
}

/** Any node's word will do, since the page's own may have started after the loss. */
function lossesIn(roll: readonly Entry[]): Trouble[] {
  const troubles = new Map<string, Trouble>();
  for (const { key, name, report } of roll) {
    for (const { node, reason, time } of report?.links?.losses ?? []) {
      if (Date.now() - time > REMEMBER_MS) continue;
      const isSplit = roll.some((other) => other.name === node);
      const text = isSplit ? `Node ${preview(name)} has lost node ${preview(node)}` : `Node ${preview(node)} is lost`;
      const nodes = isSplit ? [key] : [];
      if (!troubles.has(text))
        troubles.set(text, { kind: "node lost", nodes, text, reason: LOSSES[reason] ?? reason, time, view: "nodes" });
    }
  }
  return [...troubles.values()];
}

function ofBacklog(type: string, backlog: Backlog | undefined): Trouble[] {
  if (backlog === undefined) return [];
  const { parked, lastParked, late, latest, jobs } = backlog;
  const troubles: Trouble[] = [];
  const add = (kind: Trouble["kind"], text: string, rest: Partial<Trouble> = {}): void =>
    void troubles.push({ kind, nodes: [], text, type, ...rest });
  if (lastParked !== undefined) {
    add("parked", `${type} has ${counted(parked, "parked cast")}`, {
      reason: `${preview(lastParked.request)} failed with ${lastParked.error}`,
      time: lastParked.parkedAt,
      parked: { type, count: parked, last: lastParked.id },
    });
  }
  if (latest !== undefined) {
    const reason = `the oldest is ${preview(latest.timer)} of ${type} ${preview(latest.key, 80)}`;
    add("late timers", `${type} has ${counted(late, "late timer")}`, { reason, time: latest.due });
  }
  for (const { name, open, retrying, failed, failedAt, error, isStranded } of jobs) {
    const job = `${type}'s job ${preview(name)}`;
    if (isStranded) add("stranded", `${job} has ${counted(open)} waiting`, { reason: "no running code has that job" });
    const counts = [retrying > 0 && `${counted(retrying)} being retried`, failed > 0 && `${counted(failed)} failed`];
    const time = retrying > 0 ? undefined : failedAt;
    const isPast = time !== undefined && Date.now() - time > REMEMBER_MS;
    if (retrying + failed > 0)
      add("job failing", `${job} has ${counts.filter(Boolean).join(" and ")}`, { reason: error, time, isPast });
  }
  return troubles;
}

function unservedIn(roll: readonly Entry[]): Trouble[] {
  const found = new Map(roll.flatMap(({ report }) => report?.survey?.unserved ?? []).map((one) => [one.type, one]));
  return [...found.values()].map(({ type, casts, parked, jobs, lastParked }) => {
    const counts = [casts > 0 && counted(casts, "cast or timer", "casts or timers"), jobs > 0 && counted(jobs, "job")];
    const parts = [
      casts + jobs > 0 && `${counts.filter(Boolean).join(" and ")} waiting`,
      parked > 0 && counted(parked, "parked cast"),
    ];
    const last =
      lastParked &&
      `. Its ${preview(lastParked.request)} to ${preview(lastParked.key, 80)} failed with ${lastParked.error}`;
    const reason = `no running Entities has that type, and this is kept until one does${last ?? ""}`;
    return { kind: "stranded", nodes: [], text: `${type} has ${parts.filter(Boolean).join(", and ")}`, reason };
  });
}

function counted(count: number, one = "", many = one && `${one}s`): string {
  return `${count >= MOST_COUNTED ? "at least " : ""}${count.toLocaleString("en")} ${count === 1 ? one : many}`.trim();
}
