/** The overview's list of troubles. */

import { useContext } from "preact/hooks";
import type { Overview, Trouble } from "../../src/protocol.ts";
import { DebugSwitch, explainPromise, Restart, Unpark } from "../actions.tsx";
import { LinkContext } from "../connection.ts";
import { ago, count, plural } from "../format.ts";
import { hrefOf } from "../links.ts";
import { labelOf } from "../node-picker.tsx";
import { Doing, Note, type View, Who } from "../parts.tsx";

type Kind = Trouble["kind"];

const WARNINGS: readonly Kind[] = ["long turn", "slow", "late timers", "stalled", "backlog"];
const NAME_THEIR_NODE: readonly Kind[] = ["node lost", "node silent", "not seen"];
const NODES_NAMED = 4;

function toneOf({ kind, isPast }: Trouble): string {
  return isPast || kind === "not seen" ? "quiet" : WARNINGS.includes(kind) ? "warn" : "bad";
}

export function Attention({
  overview: { troubles, more },
  isPartial,
  onMore,
}: {
  overview: Overview;
  isPartial: boolean;
  /** Absent once the whole list has been asked for. */
  onMore: (() => void) | undefined;
}): View {
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  const firsts = troubles.filter(({ kind }, place) => troubles.findIndex((other) => other.kind === kind) === place);
  const total = (kind: Kind): number => troubles.filter((other) => other.kind === kind).length + (more[kind] ?? 0);
  const left = Object.entries(more).map(([kind, number]) => `${count(number)} more "${kind}"`);
  return (
    <section class="card">
      <h2 class="toolbar">
        Worth a look <DebugSwitch isForAll />
      </h2>
      {troubles.length === 0 && (
        <Note>
          {isPartial
            ? "Looking…"
            : `Nothing is wrong${nodes.length > 1 ? ` on any of ${nodes.length} nodes` : ""}, as far as can be seen.`}
        </Note>
      )}
      {/* Where the list is longer than the screen, this still names every kind. */}
      {firsts.length > 2 && (
        <ul class="kinds" aria-hidden="true">
          {firsts.map((first) => (
            <li key={first.kind} class={`tag ${toneOf(first)}`}>
              {first.kind}
              {total(first.kind) > 1 && ` ×${total(first.kind)}`}
            </li>
          ))}
        </ul>
      )}
      <ul class="attention">
        {troubles.map((trouble) => (
          <Item key={identityOf(trouble)} trouble={trouble} />
        ))}
      </ul>
      {left.length > 0 && (
        <Note>
          Not listed: {left.join(", ")}.{" "}
          {onMore !== undefined && (
            <button type="button" onClick={onMore}>
              List them
            </button>
          )}
        </Note>
      )}
    </section>
  );
}

/** A row with buttons must stay the same row while its counts change, or its question would close. */
function identityOf({ kind, nodes, text, process, parked }: Trouble): string {
  return `${kind} ${nodes} ${parked?.type ?? process?.pid ?? text}`;
}

function Item({ trouble }: { trouble: Trouble }): View {
  const { about } = useContext(LinkContext);
  const { kind, nodes, text, reason, time, view, type, parked, restart } = trouble;
  const [node] = nodes;
  const href = type === undefined ? view && hrefOf(view, node) : `#entities/${new URLSearchParams({ type })}`;
  return (
    <li>
      <span class={`tag ${toneOf(trouble)}`}>{kind}</span>
      <p>
        {NAME_THEIR_NODE.includes(kind) || <Where keys={nodes} />}
        {trouble.process !== undefined && <Chain trouble={trouble} />}
        {href === undefined ? text : <a href={href}>{text}</a>}
        {reason !== undefined && `: ${reason}`}
        {time !== undefined && <span class="quiet"> · {ago(time, about?.time ?? 0)}</span>}
      </p>
      {parked !== undefined && <Unpark range={parked} />}
      {restart !== undefined && <Restart child={restart} node={node} />}
    </li>
  );
}

function Where({ keys }: { keys: readonly string[] }): View | null {
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  if (nodes.length < 2 || keys.length === 0) return null;
  const names = keys.slice(0, NODES_NAMED).map((key) => labelOf(nodes, key));
  return (
    <>
      <span class="where">
        {names.join(", ")}
        {keys.length > NODES_NAMED && ` and ${keys.length - NODES_NAMED} more`}
      </span>{" "}
    </>
  );
}

function Chain({
  trouble: { kind, nodes, process, victims = [], victimCount = 0 },
}: {
  trouble: Trouble;
}): View | null {
  if (process === undefined) return null;
  const { mailbox, waitsFor, promise } = process;
  return (
    <>
      <Who party={process} from={nodes[0]} /> is <Doing row={process} />
      {mailbox > 0 && `, with ${plural(mailbox, "message")} waiting`}.{" "}
      {waitsFor !== undefined && (
        <>
          It waits for <Who party={waitsFor} from={nodes[0]} />
          {kind === "deadlock" && ", which in the end waits for it"}.{" "}
        </>
      )}
      {promise !== undefined && <span class="quiet">It awaits a promise. {explainPromise(promise)} </span>}
      {victimCount > 0 && (
        <span class="victims">
          It holds up{" "}
          {victims.map(({ node, party, mailbox }, place) => (
            <span key={place}>
              {place > 0 && ", "}
              {node !== nodes[0] && <Where keys={[node]} />}
              <Who party={party} from={node} />
              {mailbox > 1 && <span class="warn"> ({count(mailbox)} waiting)</span>}
            </span>
          ))}
          {victimCount > victims.length && ` and ${count(victimCount - victims.length)} more`}.
        </span>
      )}
    </>
  );
}
