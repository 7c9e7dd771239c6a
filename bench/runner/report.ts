import type { Result, SideResult, Verdict } from "./results.ts";

const figure = (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

export function formatResult(result: Result): string {
  const rows = result.sides.map((side) => sideRow(side, result));
  const widths = [0, 1, 2, 3].map((column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column === 1 || column === 3 ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return [
    `${result.name}: ${result.title}`,
    ...rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd()),
    ...result.targets.map((target) => `  ${formatTarget(target, result.unit)}`),
    ...result.sides.flatMap(({ side, error }) => (error ? [`  ${side} failed: ${error}`] : [])),
  ].join("\n");
}

function sideRow({ side, variant, median, samples, ratio, details }: SideResult, { unit, subject }: Result): string[] {
  const label = variant ? `${side} (${variant})` : side;
  if (median === undefined) return [label, "failed"];
  return [
    label,
    `${figure(median)} ${unit}`,
    `(${figure(Math.min(...samples))} to ${figure(Math.max(...samples))})`,
    ratio === undefined || side === subject ? "" : `${figure(ratio)}×`,
    Object.entries(details)
      .map(([key, value]) => `${key} ${figure(value)}`)
      .join(", "),
  ];
}

function formatTarget(target: Verdict, unit: string): string {
  const wanted = "peer" in target ? `${target.times}× ${target.peer}` : `at most ${figure(target.atMost)} ${unit}`;
  if (target.measured === undefined) return `target ${wanted}: not measured`;
  const measured = `${figure(target.measured)}${"peer" in target ? "×" : ` ${unit}`}`;
  return `target ${wanted}: ${target.verdict === "pass" ? "pass" : "MISS"}, at ${measured}`;
}
