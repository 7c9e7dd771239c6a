import { useContext, useRef } from "preact/hooks";
import type { CrashGroup } from "../../src/protocol.ts";
import { LinkContext, useLive } from "../connection.ts";
import { ago, clock, count } from "../format.ts";
import { Facts, Loading, Note, type View } from "../parts.tsx";

export function CrashesView(): View {
  const { data, failure } = useLive<CrashGroup[]>("crashes");
  const now = useContext(LinkContext).about?.time ?? 0;
  // A group keeps its place once it is shown, so that none jumps while it is being read.
  const places = useRef(new Map<number, number>()).current;
  if (!data) return <Loading failure={failure} />;
  if (data.length === 0) return <Note>Nothing has crashed here since an observer began to watch.</Note>;
  for (const { id } of data.toReversed()) if (!places.has(id)) places.set(id, places.size);
  const placeOf = ({ id }: CrashGroup): number => places.get(id) ?? 0;
  return (
    <>
      {data
        .toSorted((one, other) => placeOf(other) - placeOf(one))
        .map((group) => (
          <details key={group.id} class="card crash">
            <summary>
              <span key={group.count} class="tag bad flash">
                {count(group.count)}×
              </span>
              <span>
                <b>{group.reason}</b>
                <br />
                <span class="quiet">
                  {group.who}
                  {group.task !== undefined && `, in ${group.task}`}, {ago(group.last, now)}
                </span>
              </span>
            </summary>
            {group.stack === undefined ? (
              <Note>Its reason is no Error, so it has no stack.</Note>
            ) : (
              <pre>{group.stack}</pre>
            )}
            <Facts
              facts={{
                First: clock(group.first),
                Latest: clock(group.last),
                "Also with": group.otherReasons.length > 0 ? group.otherReasons.join("; ") : undefined,
                Message: group.message && <code>{group.message}</code>,
                State: group.state && <code>{group.state}</code>,
              }}
            />
          </details>
        ))}
    </>
  );
}
