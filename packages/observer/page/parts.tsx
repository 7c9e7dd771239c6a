/** Pieces that several views share. Users' text only ever becomes a text node. */

import type { ComponentChildren, JSX } from "preact";
import { useContext } from "preact/hooks";
import { nodeNamed, type Party, type ProcessRow, SLOW_MS } from "../src/protocol.ts";
import { LinkContext, NodeContext } from "./connection.ts";
import { duration } from "./format.ts";
import { hrefOf } from "./links.ts";

export type View = JSX.Element;

/** `from` is the key of the node that has told of it, if that isn't the view's. */
export function Who({ party: { id, pid, name, node }, from }: { party: Party; from?: string | undefined }): View {
  const nodes = useContext(LinkContext).about?.nodes ?? [];
  const viewed = useContext(NodeContext);
  const key = node === undefined ? (from ?? viewed) : nodeNamed(nodes, from ?? viewed ?? "", node)?.key;
  const text = (
    <>
      {name !== undefined && <span class="name">{name}</span>}{" "}
      <span class="pid">{pid === "" && node !== undefined ? `on ${node}` : pid}</span>
    </>
  );
  const isReached = node === undefined || key !== undefined;
  // Of a name on another node, only that node knows the process.
  const search = node !== undefined && name !== undefined && `processes/${new URLSearchParams({ search: name })}`;
  const view = isReached && (id === undefined ? search : `process/${id}`);
  return view === false ? (
    <span class="who">{text}</span>
  ) : (
    <a class="who" href={hrefOf(view, key)}>
      {text}
    </a>
  );
}

/** A link to another view of the same node. */
export function To({ view, children }: { view: string; children: ComponentChildren }): View {
  return <a href={hrefOf(view, useContext(NodeContext))}>{children}</a>;
}

export function Doing({ row: { doing, busyMs } }: { row: ProcessRow }): View {
  return (
    <span class={busyMs >= SLOW_MS ? "warn" : doing === "idle" ? "quiet" : undefined}>
      {doing}
      {busyMs > 0 && ` for ${duration(busyMs)}`}
    </span>
  );
}

export function Card({ title, children }: { title: ComponentChildren; children: ComponentChildren }): View {
  return (
    <section class="card">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Note({ children }: { children: ComponentChildren }): View {
  return <p class="quiet">{children}</p>;
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): View {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([term, value]) =>
          value !== undefined && (
            <div key={term}>
              <dt>{term}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** On a narrow screen, one with many columns shows each row as a block. `ids` keep a row's buttons with that row. */
export function Table({
  head,
  rows,
  ids,
}: {
  head: readonly string[];
  rows: readonly ComponentChildren[][];
  ids?: readonly unknown[];
}): View {
  return (
    <div class="scroll">
      <table class={head.length > 3 ? "stacks" : undefined}>
        <thead>
          <tr>
            {head.map((title) => (
              <th key={title} scope="col">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={ids?.[row] ?? row}>
              {cells.map((cell, column) => (
                <td key={column} data-title={head[column]}>
                  {cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Loading({ failure }: { failure: string | undefined }): View {
  return failure === undefined ? <Note>Looking…</Note> : <p class="bad">{failure}</p>;
}

/** Why a state isn't shown. `node` is the key of the node that would have to show it, if that isn't the view's. */
export function Hidden({ node }: { node?: string }): View {
  const { about } = useContext(LinkContext);
  const viewed = useContext(NodeContext);
  const name = about?.nodes.find(({ key }) => key === (node ?? viewed))?.name;
  const where = about?.showStates ? `an observer on node ${name}` : "the observer";
  return <Note>Hidden. Start {where} with showStates to see states and payloads.</Note>;
}
