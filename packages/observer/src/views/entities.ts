/** What this node can tell of entities: from memory at once, and from their store within a deadline. */

import { type EntitySource, entitySources, type Process } from "@beamish/actors/internal";
import type { Backlog, CastSummary, JobSummary } from "@beamish/actors/seams";
import { hasCode, preview } from "@beamish/actors/util";
import type { FoundKeys, Page, Place, StoredDetail } from "../protocol.ts";
import { type Poll, within } from "../watch/polls.ts";
import type { Session } from "../watch/session.ts";
import { clip } from "../watch/text.ts";
import { rowOf } from "./processes.ts";
import { integerIn, Refused, UNAVAILABLE } from "./question.ts";

/** Well past the second that a store's poll may take. */
const LATE_MS = 5000;
const ROWS = 10;
const LONGEST_STATE = 4000;
const STORE_MS = 1500;
const MOST_READS = 8;
/** A survey rests this many times as long as it took, so that a large backlog doesn't keep the store busy. */
const REST = 10;
const [SHORTEST_REST_MS, LONGEST_REST_MS] = [1000, 30_000];
const JOB_STATUSES = ["waiting", "running", "retrying", "failed"] as const;

export interface Survey {
  readonly backlogs: readonly { readonly type: string; readonly backlog: Backlog }[];
  readonly unserved: Awaited<ReturnType<EntitySource["unserved"]>>;
}

export function sourcesOf({ runtime }: Session): Map<string, EntitySource> {
  return new Map([...runtime.local(entitySources)].map((source) => [source.type, source]));
}

export function sourceFor(session: Session, query: URLSearchParams): EntitySource {
  const source = sourcesOf(session).get(query.get("type") ?? "");
  if (source === undefined) throw new Refused(UNAVAILABLE, `This node doesn't serve ${preview(query.get("type"))}.`);
  return source;
}

/** Counts what the store has for these types. It has no payloads, so one will do for all who ask. */
export function surveyOf(session: Session, types: readonly string[]): Poll<Survey> | undefined {
  const sources = [...sourcesOf(session).values()].filter(({ type }) => types.includes(type));
  if (sources.length === 0) return undefined;
  const poll = session.polls.at<Survey>(`survey ${sources.map(({ type }) => type)}`);
  poll.ask(
    async () => {
      const [backlogs, unserved] = [[] as Survey["backlogs"][number][], [] as Survey["unserved"]];
      for (const source of sources) {
        const { lastParked, latest, jobs, ...counts } = await source.backlog(LATE_MS);
        const backlog = {
          ...counts,
          lastParked: lastParked && castRow(lastParked, false),
          latest: latest && castRow(latest, false),
          jobs: jobs.map((job) => ({ ...job, name: clip(job.name), error: errorShown(job.error, false) })),
        };
        backlogs.push({ type: source.type, backlog });
        for (const work of await source.unserved())
          unserved.push({ ...work, lastParked: work.lastParked && castRow(work.lastParked, false) });
      }
      return { backlogs, unserved };
    },
    (tookMs, survey) => Math.max(survey === undefined ? 0 : Math.min(REST * tookMs, LONGEST_REST_MS), SHORTEST_REST_MS),
  );
  return poll;
}

async function read<T>({ polls }: Session, what: string, query: URLSearchParams, work: () => Promise<T>): Promise<T> {
  const hasNotAnswered = (): never => {
    throw new Refused(UNAVAILABLE, "The store isn't answering.");
  };
  if (polls.asking("read ").length >= MOST_READS) hasNotAnswered();
  const poll = polls.at<T>(`read ${what} ${query}`);
  poll.ask(work, () => 0);
  await within(STORE_MS, poll.asking as Promise<void>, hasNotAnswered);
  if (poll.failure !== undefined) throw new Refused(UNAVAILABLE, `The store is failing: ${preview(poll.failure)}`);
  return poll.value as T;
}

export function placeOf(session: Session, query: URLSearchParams): Place {
  try {
    const { process, ...place } = sourceFor(session, query).placeOf(query.get("key") ?? "");
    return { ...place, process: (process as Process | null)?.alive ? rowOf(session, process as Process) : undefined };
  } catch (error) {
    throw hasCode(error, "invalid_argument") ? new Refused(400, `${error.message}.`) : error;
  }
}

export async function entityOf(session: Session, query: URLSearchParams, showStates: boolean): Promise<StoredDetail> {
  const [source, place] = [sourceFor(session, query), placeOf(session, query)];
  const stored = await read(session, "entity", query, () => source.stored(query.get("key") ?? "", ROWS + 1));
  const casts = (rows: readonly CastSummary[]): Page<CastSummary> => pageOf(rows, (row) => castRow(row, showStates));
  return {
    place,
    showsStates: showStates,
    version: stored.version,
    state: showStates ? stored.describeState(LONGEST_STATE) : undefined,
    casts: casts(stored.casts),
    timers: casts(stored.timers),
    parked: casts(stored.parked),
    jobs: pageOf(stored.jobs, (row) => jobRow(row, showStates)),
    entries:
      stored.entries && pageOf(stored.entries.toReversed(), (row) => ({ ...row, entry: shown(row.entry, showStates) })),
  };
}

export async function parkedOf(
  session: Session,
  query: URLSearchParams,
  showStates: boolean,
): Promise<Page<CastSummary>> {
  const [source, after] = [sourceFor(session, query), integerIn(query, "after", 0)];
  const rows = await read(session, "parked", query, () => source.parkedCasts(after, ROWS + 1));
  return pageOf(rows, (row) => castRow(row, showStates));
}

export async function jobsOf(session: Session, query: URLSearchParams, showStates: boolean): Promise<Page<JobSummary>> {
  const [source, status] = [sourceFor(session, query), JOB_STATUSES.find((one) => one === query.get("status"))];
  const rows = await read(session, "jobs", query, () => source.jobs(status ?? null, ROWS + 1));
  return pageOf(rows, (row) => jobRow(row, showStates));
}

export function keysOf(session: Session, query: URLSearchParams): Promise<FoundKeys[]> {
  const [types, prefix] = [query.getAll("type"), query.get("prefix") ?? ""];
  return read(session, "keys", query, async () => {
    const found: FoundKeys[] = [];
    for (const [type, source] of sourcesOf(session)) {
      if (!types.includes(type)) continue;
      const keys = await source.keysWith(prefix, ROWS + 1);
      found.push({ type, prefix, rows: keys.slice(0, ROWS), hasMore: keys.length > ROWS });
    }
    return found;
  });
}

function pageOf<Row>(rows: readonly Row[], show: (row: Row) => Row): Page<Row> {
  return { rows: rows.slice(0, ROWS).map(show), hasMore: rows.length > ROWS };
}

const shown = (text: string | undefined, isShown = true): string | undefined =>
  isShown && text !== undefined ? clip(text, 500) : undefined;

/** How the preview of an object or a list begins, by itself or as an error's cause. */
const DATA = /(^|, caused by )([\w$]+(\(\d+\))? )?[{[].*/s;

/** What was thrown may be data, and so may be a payload. The store has only its text. */
const errorShown = (text: string | undefined, showStates: boolean): string | undefined =>
  shown(showStates ? text : text?.replace(DATA, "$1a value that isn't an Error"));

/** A key stays whole, for the page to ask about. */
function castRow(cast: CastSummary, showStates: boolean): CastSummary {
  const { request, payload, timer, error } = cast;
  return {
    ...cast,
    request: clip(request),
    payload: shown(payload, showStates),
    timer: shown(timer),
    error: errorShown(error, showStates),
  };
}

function jobRow(job: JobSummary, showStates: boolean): JobSummary {
  const { payload, progress, error } = job;
  return {
    ...job,
    payload: shown(payload, showStates),
    progress: shown(progress, showStates),
    error: errorShown(error, showStates),
  };
}
