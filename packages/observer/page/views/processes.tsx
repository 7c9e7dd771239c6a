import { useState } from "preact/hooks";
import { type Processes, SORTS, type Sort } from "../../src/protocol.ts";
import { useLive } from "../connection.ts";
import { brief, count, plural } from "../format.ts";
import { Doing, Loading, Note, type View, Who } from "../parts.tsx";

/** They are kept in the address, so that Back from a process leads to the same list. */
export function ProcessesView({ argument }: { argument: string }): View {
  const [query, setQuery] = useState(new URLSearchParams(argument));
  const sort = SORTS.find((one) => one === query.get("sort")) ?? "mailbox";
  const search = query.get("search") ?? "";
  const { data, isOutdated } = useLive<Processes>(`processes?${new URLSearchParams({ sort, search })}`);

  function change(changes: { sort?: Sort; search?: string }): void {
    const next = new URLSearchParams({ sort, search, ...changes });
    history.replaceState(null, "", `#processes/${next}`);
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
          placeholder="Search by name, label or pid"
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
        <Loading />
      ) : (
        <div class="card scroll" aria-busy={isOutdated}>
          <table>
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
                  <td class={row.mailbox > 0 ? "number" : "number quiet"}>{count(row.mailbox)}</td>
                  <td class={row.rate ? "number" : "number quiet"}>{row.rate === undefined ? "–" : brief(row.rate)}</td>
                  <td>
                    <Doing row={row} />
                  </td>
                  <td>{row.waitsFor && <Who party={row.waitsFor} />}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {data.rows.length === 0 && <Note>No process matches.</Note>}
        </div>
      )}
    </>
  );
}
