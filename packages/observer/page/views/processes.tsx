import { useContext, useState } from "preact/hooks";
import { type Processes, SORTS, type Sort } from "../../src/protocol.ts";
import { LinkContext, NodeContext, useLive } from "../connection.ts";
import { brief, count, plural } from "../format.ts";
import { KeySearch } from "../key-search.tsx";
import { hrefOf } from "../links.ts";
import { Doing, Loading, Note, type View, Who } from "../parts.tsx";

/** They are kept in the address, so that Back from a process leads to the same list. */
export function ProcessesView({ argument }: { argument: string }): View {
  const [query, setQuery] = useState(new URLSearchParams(argument));
  const node = useContext(NodeContext);
  const hasEntities = useContext(LinkContext).about?.hasEntities;
  const sort = SORTS.find((one) => one === query.get("sort")) ?? "mailbox";
  const search = query.get("search") ?? "";
  const { data, isOutdated, failure } = useLive<Processes>(`processes?${new URLSearchParams({ sort, search })}`);

  function change(changes: { sort?: Sort; search?: string }): void {
    const next = new URLSearchParams({ sort, search, ...changes });
    history.replaceState(null, "", hrefOf(`processes/${next}`, node));
    setQuery(next);
  }
  const heading = (by: Sort, title: string, kind?: string): View => (
    <th scope="col" class={kind} aria-sort={sort !== by ? undefined : by === "age" ? "ascending" : "descending"}>
      <button type="button" class="plain" onClick={() => change({ sort: by })}>
        {title}
      </button>
    </th>
  );

  return (
    <>
      <div class="toolbar">
        <input
          id="search"
          type="search"
          aria-label="Search processes"
          placeholder={hasEntities ? "Search by name, label, pid or key" : "Search by name, label or pid"}
          maxLength={200}
          value={search}
          onInput={({ currentTarget }) => change({ search: currentTarget.value })}
        />
        {data && (
          <span class="quiet">
            {isOutdated
              ? "Looking…"
              : `${data.matches > data.rows.length ? `The first ${data.rows.length} of ` : ""}${plural(data.matches, "process", "processes")}`}
          </span>
        )}
      </div>
      {!data ? (
        <Loading failure={failure} />
      ) : (
        <div class="card scroll" aria-busy={isOutdated}>
          <table class="processes">
            <thead>
              <tr>
                {heading("age", "Process")}
                {heading("mailbox", "Mailbox", "number")}
                {heading("activity", "Messages/s", "number")}
                {heading("busy", "Doing")}
                <th scope="col">Waits for</th>
              </tr>
            </thead>
            <tbody>
              {data.rows.map((row) => (
                <tr key={row.pid}>
                  <td>
                    <Who party={row} />
                  </td>
                  <td data-title="Mailbox" class={row.mailbox > 0 ? "number" : "number quiet"}>
                    {count(row.mailbox)}
                  </td>
                  <td data-title="Messages/s" class={row.rate ? "number" : "number quiet"}>
                    {row.rate === undefined ? "–" : brief(row.rate)}
                  </td>
                  <td data-title="Doing">
                    <Doing row={row} />
                  </td>
                  <td data-title="Waits for">{row.waitsFor && <Who party={row.waitsFor} />}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {data.rows.length === 0 && <Note>No process matches.</Note>}
        </div>
      )}
      {hasEntities && search !== "" && <KeySearch search={search} isQuiet />}
    </>
  );
}
