import { useContext, useState } from "preact/hooks";
import type { Overview, Sample } from "../../src/protocol.ts";
import { Chart, type ChartSpec } from "../chart.tsx";
import { NodeContext, useLive } from "../connection.ts";
import { brief, bytes, duration } from "../format.ts";
import { NodePicker } from "../node-picker.tsx";
import { Loading, type View } from "../parts.tsx";
import { Attention } from "./attention.tsx";

const CHARTS: readonly ChartSpec[] = [
  { title: "Messages a second", lines: [{ field: "messages", colour: "--accent" }], format: brief, floor: 10 },
  { title: "Processes", lines: [{ field: "processes", colour: "--accent" }], format: brief, floor: 10 },
  { title: "Run queue", lines: [{ field: "runQueue", colour: "--accent" }], format: brief, floor: 10 },
  { title: "Event-loop delay", lines: [{ field: "delay", colour: "--accent" }], format: duration, floor: 10 },
  { title: "Heap", lines: [{ field: "heap", colour: "--accent" }], format: bytes, floor: 10, unit: 2 ** 20 },
  {
    title: "Crashes and restarts a second",
    lines: [
      { field: "crashes", colour: "--bad", label: "crashes" },
      { field: "restarts", colour: "--accent", label: "restarts" },
    ],
    format: brief,
    floor: 3,
  },
];

export function OverviewView(): View {
  const [isWhole, setWhole] = useState(false);
  const { data, isPartial, failure } = useLive<Overview>(`overview?whole=${isWhole}`);
  const node = useContext(NodeContext);
  if (!data) return <Loading failure={failure} />;
  return (
    <>
      <Attention overview={data} isPartial={isPartial} onMore={isWhole ? undefined : () => setWhole(true)} />
      <NodePicker view="overview" />
      <Charts key={node} />
    </>
  );
}

function Charts(): View {
  const { data, failure } = useLive<Sample[]>("samples");
  const [hovered, setHovered] = useState<number | null>(null);
  if (!data) return <Loading failure={failure} />;
  return (
    <div class="grid">
      {CHARTS.map((spec) => (
        <Chart key={spec.title} spec={spec} samples={data} hovered={hovered} onHover={setHovered} />
      ))}
    </div>
  );
}
