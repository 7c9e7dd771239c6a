// Runs the whole programs on Node alone, and prints the milliseconds that one run of each takes. It runs `dist`, so
// run scripts/refresh-dist.js first.
//   node --cpu-prof bench/suite/profile.js [--kind async] [--seconds 1] [--scale 1] [program...]
import { parseArgs } from "node:util";
import { kinds, programs, time, warmUp } from "./programs.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    kind: { type: "string", multiple: true, default: kinds },
    seconds: { type: "string", default: "1" },
    scale: { type: "string", default: "1" },
  },
});

function expectAmong(chosen, known) {
  const unknown = chosen.find((word) => !known.includes(word));
  if (unknown !== undefined) throw new Error(`unknown "${unknown}"; expected ${known.join(", ")}`);
}

const names = positionals.length > 0 ? positionals : Object.keys(programs);
expectAmong(names, Object.keys(programs));
expectAmong(values.kind, kinds);
const scale = Number(values.scale);
const seconds = Number(values.seconds) * Math.min(scale, 1);
if (!(scale > 0 && seconds >= 0)) throw new Error("--scale expects a number above 0, and --seconds one from 0");

const printRow = (label, cells) => console.log(label.padEnd(16) + cells.map((cell) => cell.padStart(12)).join(""));
const format = (ms) => `${ms.toFixed(2)} ms`;

// The warm-up keeps its length, so that a longer `--seconds` makes it a smaller share of the profile.
await warmUp(scale, Math.min(seconds, 1));
printRow("", values.kind);
const rows = [];
for (const name of names) {
  const row = [];
  for (const kind of values.kind) row.push(await time(name, kind, programs[name].size(scale), seconds));
  printRow(name, row.map(format));
  rows.push(row);
}
const means = values.kind.map(
  (_, column) => rows.reduce((product, row) => product * row[column], 1) ** (1 / rows.length),
);
printRow("geometric mean", means.map(format));
