import { invalid } from "../base/check.ts";
import { checkFormat, type Format, mermaidText } from "../base/diagram.ts";
import { printable } from "../base/preview.ts";
import type { TraceEntry, TraceParty } from "./trace.ts";

/** Shows a trace's entries, one to a line or as a Mermaid sequence diagram. */
export function formatTrace(entries: readonly TraceEntry[], format: Format = "text"): string {
  if (!Array.isArray(entries) || !entries.every(isEntry)) {
    throw invalid("formatTrace: entries", "what a trace's `entries()` gives", entries);
  }
  return (checkFormat("formatTrace: format", format) === "text" ? entries.map(lineOf) : diagramOf(entries)).join("\n");
}

function isEntry(entry: TraceEntry | undefined): boolean {
  const texts = [entry?.kind, entry?.text, entry?.from?.pid, entry?.to?.pid];
  return typeof entry?.time === "number" && texts.every((text) => typeof text === "string");
}

function nameOf({ pid, name }: TraceParty): string {
  return name === undefined ? pid : `${name} ${pid}`;
}

function lineOf({ time, kind, from, to, text }: TraceEntry): string {
  const who = kind === "exit" ? nameOf(from) : `${nameOf(from)} → ${nameOf(to)}`;
  return printable(`${time.toFixed(1).padStart(8)} ms  ${who}  ${kind} ${text}`).trimEnd();
}

const ARROWS = { spawn: "--)", send: "-)", cast: "-)", call: "->>", reply: "-->>", failure: "--x" };

function diagramOf(entries: readonly TraceEntry[]): string[] {
  const ids = new Map<string, string>();
  const participants: string[] = [];
  const idOf = (party: TraceParty): string => {
    if (!ids.has(party.pid)) {
      ids.set(party.pid, `p${ids.size}`);
      participants.push(`  participant ${ids.get(party.pid)} as ${mermaidText(nameOf(party))}`);
    }
    return ids.get(party.pid) as string;
  };
  const steps = entries.map(({ kind, from, to, text }) => {
    const label = mermaidText(`${kind} ${text}`.trimEnd());
    return kind === "exit"
      ? `  Note over ${idOf(from)}: ${label}`
      : `  ${idOf(from)}${ARROWS[kind]}${idOf(to)}: ${label}`;
  });
  return ["sequenceDiagram", ...participants, ...steps];
}
