import { useContext, useState } from "preact/hooks";
import { type Branch, SLOW_MS, type Trees } from "../../src/protocol.ts";
import { Restart } from "../actions.tsx";
import { LinkContext, NodeContext, useLive } from "../connection.ts";
import { count, duration, plural } from "../format.ts";
import { hrefOf } from "../links.ts";
import { conditionOf } from "../node-picker.tsx";
import { Loading, Note, To, type View, Who } from "../parts.tsx";

type Fold = "opened" | "folded";

interface Folds {
  readonly byId: ReadonlyMap<number, Fold>;
  set(id: number, fold: Fold | undefined): void;
}

export function TreesView(): View {
  const [byId, setById] = useState<Folds["byId"]>(new Map());
  const idsOf = (wanted: Fold): string => [...byId].flatMap(([id, fold]) => (fold === wanted ? [id] : [])).join();
  const { data, failure } = useLive<Trees>(`trees?opened=${idsOf("opened")}&folded=${idsOf("folded")}`);
  const folds: Folds = {
    byId,
    set: (id, fold) =>
      setById(new Map([...[...byId].filter(([other]) => other !== id), ...(fold ? [[id, fold] as const] : [])])),
  };
  if (!data) return <Loading failure={failure} />;
  return (
    <>
      {data.roots.length === 0 && (
        <Note>
          No supervisor is running. Processes outside a tree are under <To view="processes">Processes</To>.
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
  const node = useContext(NodeContext);
  // Its process only keeps the thread, and looks well whatever goes on there.
  const thread = useContext(LinkContext).about?.nodes.find(({ parent, keeper }) => parent === node && keeper === id);
  const condition = thread && conditionOf(thread);
  const word = branch.hasGivenUp ? "gave up" : status;
  const isBad = status === "restarting" || branch.hasGivenUp || condition?.tone === "bad";
  return (
    <li>
      <div
        class={`node ${isBad ? "bad-state" : busyMs >= SLOW_MS || condition?.tone === "warn" ? "warn-state" : status}`}
      >
        <span class="dot" role="img" aria-label={condition?.text ?? word} />
        {process === undefined ? <span class="name">{label}</span> : <Who party={{ ...process, name: label }} />}
        {status !== "running" && <span class={isBad ? "tag bad" : "tag"}>{word}</span>}
        {branch.reason !== undefined && <span class="quiet">{branch.reason}</span>}
        {branch.restart !== undefined && <Restart child={branch.restart} />}
        {thread !== undefined && (
          <a class={`tag ${condition?.tone}`} href={hrefOf(thread.troubles > 0 ? "overview" : "trees", thread.key)}>
            thread{condition?.text && `: ${condition.text}`}
          </a>
        )}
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
            <Limb key={`${place} ${child.label}`} branch={child} folds={folds} />
          ))}
          {hidden > 0 && (
            <li>
              <div class="node more">
                {fold === "opened" ? (
                  <span class="quiet">
                    and {count(hidden)} more, which <To view="processes">a search</To> finds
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
