import { useContext } from "preact/hooks";
import type { EntityDetail, EntrySummary, Page } from "../../src/protocol.ts";
import { LinkContext, useLive } from "../connection.ts";
import { ago, count } from "../format.ts";
import { labelOf } from "../node-picker.tsx";
import { Card, Doing, Facts, Hidden, Loading, Note, Table, type View, Who } from "../parts.tsx";
import { CastTable, JobTable, More, ParkedTable } from "../stored-work.tsx";

export function EntityView({ argument }: { argument: string }): View {
  const query = new URLSearchParams(argument);
  const [type, key] = [query.get("type") ?? "", query.get("key") ?? ""];
  const { data, failure } = useLive<EntityDetail>(`entity?${new URLSearchParams({ type, key })}`);
  const title = (
    <span class="subject">
      <a href={`#entities/${new URLSearchParams({ type })}`}>{type}</a> {JSON.stringify(key)}
    </span>
  );
  return (
    <>
      <Card title={title}>{data ? <Whereabouts detail={data} /> : <Loading failure={failure} />}</Card>
      {data && (
        <>
          <Card title={data.version === undefined ? "State" : `State, as last committed, in version ${data.version}`}>
            {data.version === undefined ? (
              <Note>None is stored.</Note>
            ) : data.showsStates ? (
              <pre>{data.state}</pre>
            ) : (
              <Hidden node={data.reader} />
            )}
          </Card>
          <div class="grid wide">
            <Card title="Pending casts">
              <CastTable page={data.casts} areTimers={false} />
            </Card>
            <Card title="Timers">
              <CastTable page={data.timers} areTimers />
            </Card>
          </div>
          {data.parked.rows.length > 0 && (
            <Card title="Parked casts">
              <ParkedTable type={type} rows={data.parked.rows} hasKeys={false} />
              <More page={data.parked} />
            </Card>
          )}
          <Card title="Jobs">
            <JobTable type={type} page={data.jobs} hasKeys={false} />
          </Card>
          {data.entries !== undefined && (
            <Card title="Latest log entries">
              <Entries page={data.entries} />
            </Card>
          )}
        </>
      )}
    </>
  );
}

function Entries({ page }: { page: Page<EntrySummary> }): View {
  const now = useContext(LinkContext).about?.time ?? 0;
  if (page.rows.length === 0) return <Note>None.</Note>;
  return (
    <Table
      head={["Number", "Appended", "Entry"]}
      rows={page.rows.map(({ seq, time, entry }) => [
        count(seq),
        ago(time, now),
        entry === undefined ? <span class="quiet">hidden</span> : <code>{entry}</code>,
      ])}
    />
  );
}

function Whereabouts({ detail: { place, ownerKey, ownerFailure } }: { detail: EntityDetail }): View {
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  const process = ownerFailure === undefined ? place.process : undefined;
  return (
    <Facts
      facts={{
        Owner: (ownerKey && labelOf(nodes, ownerKey)) || (place.owner ?? "none"),
        Shard: place.shard,
        Loaded:
          ownerFailure === undefined ? (
            place.isLoaded ? (
              "yes"
            ) : (
              "no"
            )
          ) : (
            <span class="bad">Not known. {ownerFailure}</span>
          ),
        Process: process && <Who party={process} from={ownerKey} />,
        Doing: process && <Doing row={process} />,
        Mailbox: process && count(process.mailbox),
      }}
    />
  );
}
