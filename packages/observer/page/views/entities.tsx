import { useContext, useState } from "preact/hooks";
import type { Backlog, CastSummary, EntityType, JobSummary, Page, RequestRow } from "../../src/protocol.ts";
import { Unpark } from "../actions.tsx";
import { LinkContext, useLive } from "../connection.ts";
import { brief, count, duration } from "../format.ts";
import { KeySearch } from "../key-search.tsx";
import { entityHref, hrefOf } from "../links.ts";
import { labelOf } from "../node-picker.tsx";
import { Card, Facts, Loading, Note, Table, type View } from "../parts.tsx";
import { JobTable, ParkedTable } from "../stored-work.tsx";

const HUES = [215, 150, 35, 285, 185, 335];

/** The search is kept in the address, so that Back from an entity leads to the same list. */
export function EntitiesView({ argument }: { argument: string }): View {
  const { data, isPartial, failure } = useLive<EntityType[]>("entities");
  const query = new URLSearchParams(argument);
  const [search, setSearch] = useState(query.get("search") ?? "");
  if (!data || (data.length === 0 && isPartial)) return <Loading failure={failure} />;
  if (data.length === 0) return <Note>No node that answers runs Entities.</Note>;
  const only = data.find(({ type }) => type === query.get("type"));

  function change(next: string): void {
    query.set("search", next);
    history.replaceState(null, "", hrefOf(`entities/${query}`, undefined));
    setSearch(next);
  }
  return (
    <>
      <div class="toolbar">
        <input
          id="search"
          type="search"
          aria-label="Find a key"
          placeholder="Find a key, loaded or not"
          maxLength={256}
          value={search}
          onInput={({ currentTarget }) => change(currentTarget.value)}
          onKeyDown={({ key }) => {
            const type = only ?? (data.length === 1 ? data[0] : undefined);
            if (key === "Enter" && type !== undefined) location.hash = entityHref(type.type, search);
          }}
        />
        {only !== undefined && data.length > 1 && <a href="#entities">Show all types</a>}
      </div>
      {only === undefined && query.has("type") && <Note>No node that answers serves {query.get("type")}.</Note>}
      {search !== "" && <KeySearch search={search} isQuiet={false} />}
      {(only === undefined ? data : [only]).map((type) => (
        <Type key={type.type} type={type} />
      ))}
    </>
  );
}

function Type({ type }: { type: EntityType }): View {
  const { totals, backlog } = type;
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  const alarming = (value: number): View => <span class={value > 0 ? "bad" : undefined}>{count(value)}</span>;
  return (
    <Card title={<span class="subject">{type.type}</span>}>
      {type.storeErrors.map(({ node, error }) => (
        <p key={node} class="bad">
          The store is failing{nodes.length > 1 && ` for node ${labelOf(nodes, node)}`}: {error}
        </p>
      ))}
      <Facts
        facts={{
          Loaded: count(type.loaded),
          "Requests pending": count(type.pending),
          "Casts and timers": backlog && count(backlog.waiting),
          "Late timers": backlog && alarming(backlog.late),
          "Last commit": totals.commits === 0 ? "none yet" : duration(type.commitTime),
          Commits: count(totals.commits),
          Turns: count(totals.turns),
          Errors: alarming(totals.errors),
        }}
      />
      <h3>
        Requests <span class="quiet">in the last minute that a page was open</span>
      </h3>
      <Requests rows={type.requests} />
      {backlog === undefined ? (
        <Note>The store hasn't answered yet.</Note>
      ) : (
        <Work type={type.type} backlog={backlog} />
      )}
      <h3>Shards</h3>
      <Shards owners={type.owners} />
    </Card>
  );
}

function Requests({ rows }: { rows: readonly RequestRow[] }): View {
  const time = (ms: number | undefined): string => (ms === undefined ? "–" : ms < 0.1 ? "under 0.1 ms" : duration(ms));
  if (rows.length === 0) return <Note>None yet.</Note>;
  return (
    <Table
      head={["Request", "Per second", "Errors", "Median", "99th percentile"]}
      rows={rows.map(({ kind, name, rate, errors, count: all, median, p99 }) => [
        <>
          <span class="quiet">{kind}</span> {name}
        </>,
        rate < 0.1 ? "under 0.1" : brief(rate),
        <span key="errors" class={errors > 0 ? "bad" : "quiet"}>
          {count(errors)} of {count(all)}
        </span>,
        time(median),
        time(p99),
      ])}
    />
  );
}

function Work({ type, backlog: { parked, lastParked, jobs } }: { type: string; backlog: Backlog }): View {
  return (
    <>
      <h3 class="toolbar">
        <span>Parked casts: {parked === 0 ? "none" : count(parked)}</span>
        {lastParked !== undefined && <Unpark range={{ type, count: parked, last: lastParked.id }} />}
      </h3>
      {parked > 0 && <Parked type={type} />}
      {jobs.length > 0 && <Jobs type={type} counts={jobs} />}
    </>
  );
}

function Parked({ type }: { type: string }): View {
  // The last id of each page before this one.
  const [cursors, setCursors] = useState<number[]>([]);
  const { data, failure } = useLive<Page<CastSummary>>(`parked?type=${type}&after=${cursors.at(-1) ?? 0}`);
  if (!data) return <Loading failure={failure} />;
  return (
    <>
      <ParkedTable type={type} rows={data.rows} hasKeys />
      <div class="toolbar">
        {cursors.length > 0 && (
          <button type="button" onClick={() => setCursors(cursors.slice(0, -1))}>
            Previous
          </button>
        )}
        {data.hasMore && (
          <button type="button" onClick={() => setCursors([...cursors, data.rows.at(-1)?.id ?? 0])}>
            Next
          </button>
        )}
      </div>
    </>
  );
}

function Jobs({ type, counts }: { type: string; counts: Backlog["jobs"] }): View {
  const [status, setStatus] = useState("any");
  const { data, failure } = useLive<Page<JobSummary>>(`jobs?type=${type}&status=${status}`);
  return (
    <>
      <h3>Jobs</h3>
      <Table
        head={["Job", "Not ended", "Being retried", "Failed"]}
        rows={counts.map(({ name, open, retrying, failed, isStranded }) => [
          <>
            {name} {isStranded && <span class="tag bad">no running code has it</span>}
          </>,
          count(open),
          count(retrying),
          count(failed),
        ])}
      />
      <div class="toolbar">
        <select
          aria-label={`Which jobs of ${type}`}
          value={status}
          onChange={({ currentTarget }) => setStatus(currentTarget.value)}
        >
          {["any", "waiting", "running", "retrying", "failed"].map((one) => (
            <option key={one} value={one}>
              {one === "any" ? "All jobs" : `Only ${one}`}
            </option>
          ))}
        </select>
      </div>
      {data ? <JobTable type={type} page={data} hasKeys /> : <Loading failure={failure} />}
    </>
  );
}

function Shards({ owners }: { owners: EntityType["owners"] }): View {
  const names = [...new Set(owners)].sort();
  const swatch = (owner: string | null, title?: string): View => (
    <i
      title={title}
      style={{ background: owner === null ? "var(--bad)" : `hsl(${HUES[names.indexOf(owner) % HUES.length]} 50% 55%)` }}
    />
  );
  return (
    <>
      <div class="shards" aria-hidden="true">
        {owners.map((owner, shard) => swatch(owner, `Shard ${shard}: ${owner ?? "no owner"}`))}
      </div>
      <ul class="legend">
        {names.map((name) => (
          <li key={name}>
            {swatch(name)} {name ?? "no owner"}{" "}
            <span class="quiet">{owners.filter((owner) => owner === name).length}</span>
          </li>
        ))}
      </ul>
    </>
  );
}
