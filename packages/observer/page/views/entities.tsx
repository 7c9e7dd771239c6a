import { useContext } from "preact/hooks";
import type { EntityType } from "../../src/protocol.ts";
import { LinkContext, useLive } from "../connection.ts";
import { ago, count, duration } from "../format.ts";
import { Card, Facts, Loading, Note, Table, type View } from "../parts.tsx";

const HUES = [215, 150, 35, 285, 185, 335];

export function EntitiesView(): View {
  const { data } = useLive<EntityType[]>("entities");
  if (!data) return <Loading />;
  return (
    <>
      {data.length === 0 ? (
        <Note>No Entities is running here.</Note>
      ) : (
        data.map((type) => <Type key={type.type} type={type} />)
      )}
    </>
  );
}

function Type({ type }: { type: EntityType }): View {
  const now = useContext(LinkContext).about?.time ?? 0;
  const { totals, parked } = type;
  return (
    <Card title={<span class="subject">{type.type}</span>}>
      {type.storeError !== undefined && <p class="bad">The store is failing: {type.storeError}</p>}
      <Facts
        facts={{
          Loaded: <a href={`#processes/${new URLSearchParams({ search: `${type.type} "` })}`}>{count(type.loaded)}</a>,
          Pending: count(type.pending),
          "Last commit": totals.commits === 0 ? "none yet" : duration(type.commitTime),
          Commits: count(totals.commits),
          Turns: count(totals.turns),
          Errors: <span class={totals.errors > 0 ? "bad" : undefined}>{count(totals.errors)}</span>,
        }}
      />
      <h3>Shards</h3>
      <Shards owners={type.owners} />
      <h3>Parked casts</h3>
      {parked === undefined || parked.length === 0 ? (
        <Note>{parked === undefined ? "The store hasn't answered yet." : "None."}</Note>
      ) : (
        <Table
          head={["Id", "Key", "Cast", "Error", "Attempts", "Parked"]}
          rows={parked.map(({ id, key, request, payload = "…", error, attempts, parkedAt }) => [
            id,
            key,
            `${request}(${payload})`,
            error,
            attempts,
            ago(parkedAt, now),
          ])}
        />
      )}
      {type.hasMoreParked && <Note>Only the oldest are shown.</Note>}
    </Card>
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
