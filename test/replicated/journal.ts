/** All nodes append to one file, so its order is the order in which things happened, and no clocks are compared. */

import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export function newJournal() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "journal");
  writeFileSync(path, "");

  /** Every owner's span, and whatever went against the promise of one owner at a time with ever higher tokens. */
  function read() {
    const spans = [];
    const faults = [];
    const applied = [];
    for (const line of readFileSync(path, "utf8").split("\n").slice(0, -1)) {
      const { event, name, token, node, id } = JSON.parse(line);
      const earlier = spans.filter((span) => span.name === name);
      const own = earlier.findLast((span) => span.token === token && span.node === node);
      if (event === "begin") {
        if (earlier.some((span) => !span.ended)) faults.push(`${name}: ${node} began while another owned it`);
        if (earlier.some((span) => span.token >= token)) faults.push(`${name}: the token ${token} didn't rise`);
        spans.push({ name, token, node, ended: false });
      } else if (event === "apply") {
        if (own !== earlier.at(-1)) faults.push(`${name}: ${node} acted after a later owner had begun`);
        applied.push(id);
      } else if (event === "end") own.ended = true;
      else for (const span of spans) span.ended ||= span.node === node;
    }
    return { spans, faults, applied, owners: spans.filter((span) => !span.ended) };
  }

  return {
    path,
    read,
    noteDeath: (node: string) => appendFileSync(path, `${JSON.stringify({ event: "died", node })}\n`),
  };
}
