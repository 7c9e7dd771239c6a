/** Tables of the casts, timers and jobs that a store has, for a type's card and a key's page. */

import type { ComponentChildren } from "preact";
import { useContext } from "preact/hooks";
import type { CastSummary, JobSummary, Page } from "../src/protocol.ts";
import { Action, Allowed } from "./actions.tsx";
import { LinkContext } from "./connection.ts";
import { ago, duration } from "./format.ts";
import { entityHref } from "./links.ts";
import { Note, Table, type View } from "./parts.tsx";

const useNow = (): number => useContext(LinkContext).about?.time ?? 0;

const invocation = (name: string, payload = "…"): View => <code>{`${name}(${payload})`}</code>;

const keyCell = (type: string, key: string): View => <a href={entityHref(type, key)}>{JSON.stringify(key)}</a>;

function dueText(due: number, now: number): string {
  if (due === 0) return "now";
  return due > now ? `in ${duration(Math.ceil((due - now) / 1000) * 1000)}` : ago(due, now);
}

/** Without `hasKeys`, the first column is left out. */
function KeyedTable({
  hasKeys,
  head,
  rows,
  ids,
}: {
  hasKeys: boolean;
  head: string[];
  rows: ComponentChildren[][];
  ids: unknown[];
}): View {
  const from = hasKeys ? 0 : 1;
  if (rows.length === 0) return <Note>None.</Note>;
  return <Table head={head.slice(from)} rows={rows.map((cells) => cells.slice(from))} ids={ids} />;
}

export function More({ page }: { page: Page<unknown> }): View | null {
  return page.hasMore ? <Note>Only the first {page.rows.length} are shown.</Note> : null;
}

export function CastTable({ page, areTimers }: { page: Page<CastSummary>; areTimers: boolean }): View {
  const now = useNow();
  return (
    <>
      <KeyedTable
        hasKeys={areTimers}
        head={["Timer", "Cast", "Due", "Failed attempts", "Error"]}
        ids={page.rows.map(({ id }) => id)}
        rows={page.rows.map(({ timer, request, payload, due, attempts, error }) => [
          timer,
          invocation(request, payload),
          dueText(due, now),
          attempts,
          error,
        ])}
      />
      <More page={page} />
    </>
  );
}

export function ParkedTable({
  type,
  rows,
  hasKeys,
}: {
  type: string;
  rows: readonly CastSummary[];
  hasKeys: boolean;
}): View {
  const now = useNow();
  return (
    <KeyedTable
      hasKeys={hasKeys}
      head={["Key", "Cast", "Error", "Attempts", "Parked", "Id", ""]}
      ids={rows.map(({ id }) => id)}
      rows={rows.map(({ id, key, request, payload, error, attempts, parkedAt = 0 }) => [
        keyCell(type, key),
        invocation(request, payload),
        error,
        attempts,
        ago(parkedAt, now),
        id,
        <Allowed key="actions">
          <Action path={`retry-parked?type=${type}&first=${id}&last=${id}`} label="Retry" />
          <Action
            path={`drop-parked?type=${type}&first=${id}&last=${id}`}
            label="Drop"
            question={`Drop the cast "${request}" to ${type} ${JSON.stringify(key)}? That can't be undone.`}
            isHarsh
          />
        </Allowed>,
      ])}
    />
  );
}

export function JobTable({ type, page, hasKeys }: { type: string; page: Page<JobSummary>; hasKeys: boolean }): View {
  const now = useNow();
  const statusOf = ({ status, time }: JobSummary): string => {
    if (status === "running") return status;
    return status === "failed" ? `failed ${ago(time, now)}` : `${status}, due ${dueText(time, now)}`;
  };
  const button = ({ id, key, name, status }: JobSummary): View => {
    const job = `the job "${name}" of ${type} ${JSON.stringify(key)}`;
    const [label, question] =
      status === "failed"
        ? ["Dismiss", `Delete the record of ${job}, which has failed?`]
        : ["Cancel job", `Cancel ${job}? Its entity isn't told: neither done nor failed will run.`];
    return (
      <Action
        path={`cancel-job?${new URLSearchParams({ type, key, id, ...(status === "failed" && { failed: "" }) })}`}
        label={label}
        question={question}
        isHarsh
      />
    );
  };
  return (
    <>
      <KeyedTable
        hasKeys={hasKeys}
        head={["Key", "Job", "Status", "Attempts", "Error", "Progress", ""]}
        ids={page.rows.map(({ id }) => id)}
        rows={page.rows.map((job) => [
          keyCell(type, job.key),
          invocation(job.name, job.payload),
          statusOf(job),
          job.attempts,
          job.error,
          job.progress && <code>{job.progress}</code>,
          <Allowed key="actions">{button(job)}</Allowed>,
        ])}
      />
      <More page={page} />
    </>
  );
}
