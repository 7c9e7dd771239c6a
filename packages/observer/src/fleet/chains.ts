/** Joins the waits of all nodes into chains. Each becomes one trouble: its end, and after that those that it holds up. */

import { type NodeStatus, nodeNamed, type ProcessRow, SLOW_MS, type Trouble } from "../protocol.ts";
import type { Entry } from "./roll.ts";

const VICTIMS_NAMED = 4;

interface Link {
  readonly node: string;
  readonly row: ProcessRow;
  readonly isEntity: boolean;
}

export function chainsIn(roll: readonly Entry[], nodes: readonly NodeStatus[]): Trouble[] {
  const links = roll.flatMap(({ key, report }): Link[] =>
    (report?.waiting ?? []).map((row) => ({
      node: key,
      row,
      isEntity: report?.types.some(({ metrics }) => row.name?.startsWith(`${metrics.type} "`)) === true,
    })),
  );
  const byId = new Map(links.map((link) => [`${link.node} ${link.row.id}`, link]));
  const byName = new Map(links.map((link) => [`${link.node} ${link.row.name}`, link]));
  const nextOf = ({ node, row: { waitsFor } }: Link): Link | undefined => {
    if (waitsFor === undefined) return undefined;
    if (waitsFor.node === undefined) return byId.get(`${node} ${waitsFor.id}`);
    const { key } = nodeNamed(nodes, node, waitsFor.node) ?? {};
    return waitsFor.id === undefined ? byName.get(`${key} ${waitsFor.name}`) : byId.get(`${key} ${waitsFor.id}`);
  };
  const next = new Map(links.map((link) => [link, nextOf(link)]));
  const waiters = new Map(links.map((link): [Link, Link[]] => [link, []]));
  for (const [link, awaited] of next) if (awaited !== undefined) waiters.get(awaited)?.push(link);

  const placed = new Set<Link>();
  const troubles: Trouble[] = [];
  for (const link of links) {
    if (placed.has(link)) continue;
    const end = endOf(link, next);
    const chain = new Set([end]);
    for (const member of chain) for (const waiter of waiters.get(member) ?? []) chain.add(waiter);
    for (const member of chain) placed.add(member);
    const victims = [...chain].slice(1);
    const isSlowTurn = end.isEntity && end.row.busyMs >= SLOW_MS;
    troubles.push({
      kind: next.get(end) !== undefined ? "deadlock" : isSlowTurn ? "long turn" : "slow",
      nodes: [end.node],
      text: "",
      process: end.row,
      victims: victims
        .slice(0, VICTIMS_NAMED)
        .map(({ node, row: { id, pid, name, mailbox } }) => ({ node, party: { id, pid, name }, mailbox })),
      victimCount: victims.length,
    });
  }
  const harmOf = ({ victimCount = 0, process }: Trouble): number => victimCount + (process?.mailbox ?? 0);
  return troubles.sort((one, other) => harmOf(other) - harmOf(one));
}

/** In a cycle, the first that comes round again. */
function endOf(first: Link, next: ReadonlyMap<Link, Link | undefined>): Link {
  const seen = new Set<Link>();
  let link = first;
  for (let awaited = next.get(link); awaited !== undefined && !seen.has(link); awaited = next.get(link)) {
    seen.add(link);
    link = awaited;
  }
  return link;
}
