/** Adds up what each node tells of each entity type. */

import type { Backlog, EntityType } from "../protocol.ts";
import type { TypeReport } from "../views/report.ts";
import { requestRows } from "../watch/request-stats.ts";
import { type Entry, readersIn } from "./roll.ts";

export function backlogOf({ report }: Entry, type: string): Backlog | undefined {
  return report?.survey?.backlogs.find((one) => one.type === type)?.backlog;
}

export function typesIn(roll: readonly Entry[]): EntityType[] {
  return [...readersIn(roll)].map(([type, reader]) => {
    const partsOf = ({ report }: Entry): TypeReport[] =>
      report?.types.filter(({ metrics }) => metrics.type === type) ?? [];
    const parts = roll.flatMap(partsOf);
    const sum = (figure: (metrics: TypeReport["metrics"]) => number): number =>
      parts.reduce((total, { metrics }) => total + figure(metrics), 0);
    return {
      type,
      loaded: sum(({ loaded }) => loaded),
      pending: sum(({ pending }) => pending),
      commitTime: Math.max(...parts.map(({ metrics }) => metrics.commitTime)),
      storeErrors: roll.flatMap((entry) => {
        const error = partsOf(entry)[0]?.storeError;
        return error === undefined ? [] : [{ node: entry.key, error }];
      }),
      totals: {
        turns: sum(({ totals }) => totals.turns),
        errors: sum(({ totals }) => totals.errors),
        commits: sum(({ totals }) => totals.commits),
      },
      owners: partsOf(reader)[0]?.owners ?? [],
      requests: requestRows(parts.map(({ requests }) => requests)),
      backlog: backlogOf(reader, type),
    };
  });
}
