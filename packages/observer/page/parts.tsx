/** Pieces that several views share. Users' text only ever becomes a text node. */

import type { ComponentChildren, JSX } from "preact";
import { type Party, type ProcessRow, SLOW_MS } from "../src/protocol.ts";
import { duration } from "./format.ts";

export type View = JSX.Element;

export function Who({ party: { id, pid, name } }: { party: Party }): View {
  const text = (
    <>
      {name !== undefined && <span class="name">{name}</span>} <span class="pid">{pid}</span>
    </>
  );
  return id === undefined ? (
    <span class="who">{text}</span>
  ) : (
    <a class="who" href={`#process/${id}`}>
      {text}
    </a>
  );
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

export function Table({ head, rows }: { head: readonly string[]; rows: readonly ComponentChildren[][] }): View {
  return (
    <div class="scroll">
      <table>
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
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export const Loading = (): View => <Note>Looking…</Note>;
