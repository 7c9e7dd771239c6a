import { useState } from "preact/hooks";
import { type Branch, SLOW_MS, type Trees } from "../../src/protocol.ts";
import { useLive } from "../connection.ts";
import { count, duration, plural } from "../format.ts";
import { Loading, Note, type View, Who } from "../parts.tsx";

type Fold = "opened" | "folded";

interface Folds {
  readonly byId: ReadonlyMap<number, Fold>;
  set(id: number, fold: Fold | undefined): void;
}

export function TreesView(): View {
  const [byId, setById] = useState<Folds["byId"]>(new Map());
  const idsOf = (wanted: Fold): string => [...byId].flatMap(([id, fold]) => (fold === wanted ? [id] : [])).join();
  const { data } = useLive<Trees>(`trees?opened=${idsOf("opened")}&folded=${idsOf("folded")}`);
  const folds: Folds = {
    byId,
    set: (id, fold) =>
      setById(new Map([...[...byId].filter(([other]) => other !== id), ...(fold ? [[id, fold] as const] : [])])),
  };
  if (!data) return <Loading />;
  return (
    <>
      {data.roots.length === 0 && (
        <Note>
          No supervisor is running. Processes outside a tree are under <a href="#processes">Processes</a>.
        </Note>
      )}
      {data.roots.map((root) => (
        <ul key={root.process?.pid} class="card tree">
          <Limb branch={root} folds={folds} />
        </ul>
      ))}
      {data.rootCount > data.roots.length && (
        <Note>{plural(data.rootCount - data.roots.length, "more tree isn't", "more trees aren't")} shown.</Note>
      )}
    </>
  );
}

function Limb({ branch, folds }: { branch: Branch; folds: Folds }): View {
  const { label, process, status, restarts, busyMs, mailbox, strategy, childCount = 0, children = [] } = branch;
  const id = process?.id ?? 0;
  const fold = folds.byId.get(id);
  const hidden = childCount - children.length;
  return (
    <li>
      <div class={`node ${status}`}>
        <span class="dot" role="img" aria-label={status} />
        {process === undefined ? <span class="name">{label}</span> : <Who party={{ ...process, name: label }} />}
        {status !== "running" && <span class={status === "restarting" ? "tag bad" : "tag"}>{status}</span>}
        {/* With a new key it is drawn afresh, and so flashes. */}
        {restarts > 0 && (
          <span key={restarts} class="tag warn flash">
            {plural(restarts, "restart")}
          </span>
        )}
        {busyMs >= SLOW_MS && <span class="tag warn">busy for {duration(busyMs)}</span>}
        {mailbox > 1 && <span class="tag warn">{count(mailbox)} waiting</span>}
        {strategy !== undefined && (
          <button
            type="button"
            class="plain"
            aria-expanded={fold !== "folded"}
            onClick={() => folds.set(id, fold === "folded" ? undefined : "folded")}
          >
            {strategy}, {plural(childCount, "child", "children")}
          </button>
        )}
      </div>
      {childCount > 0 && fold !== "folded" && (
        <ul>
          {children.map((child, place) => (
            <Limb key={place} branch={child} folds={folds} />
          ))}
          {hidden > 0 && (
            <li>
              <div class="node more">
                {fold === "opened" ? (
                  <span class="quiet">
                    and {count(hidden)} more, which <a href="#processes">a search</a> finds
                  </span>
                ) : (
                  <button type="button" onClick={() => folds.set(id, "opened")}>
                    {count(hidden)} more
                  </button>
                )}
              </div>
            </li>
          )}
        </ul>
      )}
    </li>
  );
}
