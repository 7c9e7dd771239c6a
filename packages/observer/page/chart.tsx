import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Sample } from "../src/protocol.ts";
import { clock } from "./format.ts";
import type { View } from "./parts.tsx";

const HEIGHT = 120;
const SPAN_S = 120;

export interface Line {
  readonly field: Exclude<keyof Sample, "time">;
  /** A CSS variable. */
  readonly colour: string;
  readonly label?: string;
}

export interface ChartSpec {
  readonly title: string;
  readonly lines: readonly Line[];
  format(value: number): string;
  /** The least that the axis goes up to, so that noise near zero looks flat. */
  readonly floor: number;
  /** What the axis counts in. */
  readonly unit?: number;
}

const colourOf = (variable: string) => (): string => getComputedStyle(document.body).getPropertyValue(variable);

function optionsOf(
  { lines, format, floor, unit = 1 }: ChartSpec,
  width: number,
  onHover: (index: number | null) => void,
): uPlot.Options {
  const axis = { stroke: colourOf("--quiet"), font: "11px system-ui, sans-serif", ticks: { show: false } };
  return {
    width,
    height: HEIGHT,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    hooks: { setCursor: [({ cursor }) => onHover(cursor.idx ?? null)] },
    scales: {
      x: { time: false, range: (_plot, min, max) => [Math.max(Math.min(min, max - 30), max - SPAN_S), max] },
      y: { range: (_plot, _min, max) => [0, Math.max((max ?? 0) * 1.15, floor)] },
    },
    axes: [
      {
        ...axis,
        size: 24,
        grid: { show: false },
        incrs: [10, 30, 60],
        values: (_plot, ticks) => ticks.map((tick) => (tick === 0 ? "now" : `${tick} s`)),
      },
      {
        ...axis,
        size: 58,
        space: 28,
        grid: { stroke: colourOf("--line"), width: 1 },
        values: (_plot, ticks) => ticks.map((tick) => format(tick * unit)),
      },
    ],
    series: [
      {},
      ...lines.map(({ colour }, place) => ({
        // A restart mostly follows each crash, and its line would hide the other.
        dash: place === 0 ? [] : [4, 4],
        stroke: colourOf(colour),
        fill: () => `${colourOf(colour)()}1a`,
        width: 1.5,
        points: { show: false },
      })),
    ],
  };
}

export function Chart({
  spec,
  samples,
  hovered,
  onHover,
}: {
  spec: ChartSpec;
  samples: readonly Sample[];
  hovered: number | null;
  onHover(index: number | null): void;
}): View {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);

  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const made = new uPlot(optionsOf(spec, element.clientWidth, onHover), [[], ...spec.lines.map(() => [])], element);
    const sizes = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT }));
    sizes.observe(element);
    plot.current = made;
    return () => {
      sizes.disconnect();
      made.destroy();
    };
  }, [spec, onHover]);

  useEffect(() => {
    const last = samples.at(-1)?.time ?? 0;
    const valuesOf = ({ field }: Line): (number | null)[] =>
      samples.map(({ [field]: value }) => value && value / (spec.unit ?? 1));
    plot.current?.setData([samples.map(({ time }) => (time - last) / 1000), ...spec.lines.map(valuesOf)]);
  }, [spec, samples]);

  const sample = samples[hovered ?? -1] ?? samples.at(-1);
  return (
    <section class="card chart">
      <h2>
        {spec.title}
        {hovered !== null && sample !== undefined && <span class="quiet"> at {clock(sample.time)}</span>}
      </h2>
      <p class="figures">
        {spec.lines.map(({ field, colour, label }) => (
          <span key={field}>
            <b>{typeof sample?.[field] === "number" ? spec.format(sample[field]) : "–"}</b>
            {label !== undefined && <span style={{ color: `var(${colour})` }}> {label}</span>}
          </span>
        ))}
      </p>
      <div ref={box} class="plot" aria-hidden="true" />
    </section>
  );
}
