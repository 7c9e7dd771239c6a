/**
 * The _roll_: every node that the page can reach, with its last report. It is made at once from what has come so far,
 * and asks again for what is due, so a node that is silent holds nothing up.
 */

import type { NodeStatus } from "../protocol.ts";
import { Refused, SILENT, TOO_OLD } from "../views/question.ts";
import type { Report } from "../views/report.ts";
import type { Polls } from "../watch/polls.ts";

const MOST_NODES = 200;
const EVERY_MS = 800;
const SOON_MS = 100;

export interface Entry extends Pick<NodeStatus, "key" | "name" | "parent" | "keeper" | "status"> {
  readonly report: Report | undefined;
  readonly failure?: string | undefined;
}

export const keyOf = (path: readonly string[]): string =>
  path.map((name) => name.replace(/[%/]/g, encodeURIComponent)).join("/");

export const pathOf = (key: string): string[] =>
  key.split("/").map((name) => name.replace(/%2[5F]/g, decodeURIComponent));

type Ask = (key: string) => Promise<Report>;

export function callRoll(name: string, own: Report, polls: Polls, ask: Ask): Entry[] {
  const ownKey = keyOf([name]);
  const parent = own.links?.parent;
  const roll: Entry[] = [{ key: ownKey, name, parent: parent && keyOf([parent]), status: "answering", report: own }];
  const add = (place: Omit<Entry, "status" | "report">): void => {
    if (roll.length >= MOST_NODES) return;
    const poll = polls.at<Report>(`report ${place.key}`);
    poll.ask(
      () => ask(place.key),
      (_took, report) => (report?.isPartial ? SOON_MS : EVERY_MS),
    );
    const { value, failure } = poll;
    if (value !== undefined && roll.some(({ report }) => report?.id === value.id)) return;
    if (failure === undefined) roll.push({ ...place, status: value ? "answering" : "asked", report: value });
    else roll.push({ ...place, status: statusAfter(failure), report: undefined, failure: (failure as Error).message });
  };
  // It grows as it goes.
  for (const { key, report } of roll) {
    const { nodes = [], ownThreads = [] } = report?.links ?? {};
    // A thread reaches its siblings itself, and the rest of the cluster through the node that started it.
    const isParent = key === roll[0]?.parent;
    for (const other of nodes) {
      const thread = ownThreads.find((one) => one.name === other);
      if (isParent && (other === name || own.links?.nodes.includes(other))) continue;
      if (thread !== undefined)
        add({ key: `${key}/${keyOf([other])}`, name: other, parent: key, keeper: thread.keeper });
      else if (key === ownKey) add({ key: keyOf([other]), name: other });
      else if (isParent) add({ key: `${key}/${keyOf([other])}`, name: other });
    }
  }
  const [first, ...rest] = roll;
  return [first as Entry, ...rest.sort((one, other) => order(ownKey, one).localeCompare(order(ownKey, other)))];
}

/** Each node is followed by its threads. */
function order(ownKey: string, { key }: Entry): string {
  return `${key.startsWith(`${ownKey}/`) ? 0 : 1}${key}`;
}

function statusAfter(failure: unknown): Entry["status"] {
  const status = failure instanceof Refused ? failure.status : undefined;
  return status === SILENT ? "silent" : status === TOO_OLD ? "old" : "failing";
}

/**
 * For each entity type, the node that reads and changes its store for the page. That is the page's own if it can be,
 * and otherwise the one that allows the most.
 */
export function readersIn(roll: readonly Entry[]): Map<string, Entry> {
  const best = new Map<string, { readonly entry: Entry; readonly merit: number }>();
  for (const entry of roll) {
    const { types = [], permissions } = entry.report ?? {};
    for (const { metrics, storeError } of types) {
      const merits = [storeError === undefined, entry === roll[0], permissions?.allowActions, permissions?.showStates];
      const merit = merits.reduce((sum, has) => 2 * sum + (has ? 1 : 0), 0);
      if (merit > (best.get(metrics.type)?.merit ?? -1)) best.set(metrics.type, { entry, merit });
    }
  }
  return new Map([...best].map(([type, { entry }]) => [type, entry]));
}
