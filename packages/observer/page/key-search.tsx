import { useEffect, useState } from "preact/hooks";
import type { FoundKeys } from "../src/protocol.ts";
import { useLive } from "./connection.ts";
import { entityHref } from "./links.ts";
import { Card, Loading, type View } from "./parts.tsx";

/** Each search is a query for every type. */
const TYPING_MS = 200;

/** The stored keys that begin with a search. If it `isQuiet`, it shows only what it has found. */
export function KeySearch({ search, isQuiet }: { search: string; isQuiet: boolean }): View | null {
  const [settled, setSettled] = useState(search);
  useEffect(() => {
    const timer = setTimeout(setSettled, TYPING_MS, search);
    return () => clearTimeout(timer);
  }, [search]);
  const { data, failure } = useLive<FoundKeys[]>(`keys?${new URLSearchParams({ search: settled })}`);
  const found = data?.filter(({ rows }) => rows.length > 0) ?? [];
  if (isQuiet && found.length === 0 && failure === undefined) return null;
  // A key with no state may still have casts, jobs or a log.
  const stateless = isQuiet ? [] : (data?.filter(({ rows, prefix }) => !rows.includes(prefix)) ?? []);
  return (
    <Card title="Entities, loaded or not">
      {!data && <Loading failure={failure} />}
      {found.map(({ type, rows, hasMore }) => (
        <ul key={type} class="keys">
          {rows.map((key) => (
            <li key={key}>
              <EntityLink type={type} entityKey={key} />
            </li>
          ))}
          {hasMore && <li class="quiet">and more</li>}
        </ul>
      ))}
      {stateless.length > 0 && (
        <ul class="keys">
          <li class="quiet">No state is stored for exactly that key, but you can look at</li>
          {stateless.map(({ type, prefix }) => (
            <li key={type}>
              <EntityLink type={type} entityKey={prefix} />
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}

function EntityLink({ type, entityKey }: { type: string; entityKey: string }): View {
  return (
    <a href={entityHref(type, entityKey)}>
      {type} {JSON.stringify(entityKey)}
    </a>
  );
}
