import { useContext, useState } from "preact/hooks";
import { type Overview, SLOW_MS } from "../../src/protocol.ts";
import { Chart, type ChartSpec } from "../chart.tsx";
import { LinkContext, useLive } from "../connection.ts";
import { ago, brief, bytes, count, duration, plural } from "../format.ts";
import { Card, Doing, Loading, Note, type View, Who } from "../parts.tsx";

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
  const { data } = useLive<Overview>("overview");
  const [hovered, setHovered] = useState<number | null>(null);
  if (!data) return <Loading />;
  return (
    <>
      <Attention overview={data} />
      <div class="grid">
        {CHARTS.map((spec) => (
          <Chart key={spec.title} spec={spec} samples={data.samples} hovered={hovered} onHover={setHovered} />
        ))}
      </div>
    </>
  );
}

function Attention({ overview: { busy, hasMoreBusy, backedUp, crashes } }: { overview: Overview }): View {
  const now = useContext(LinkContext).about?.time ?? 0;
  const rows = [...busy, ...backedUp.filter(({ id }) => !busy.some((row) => row.id === id))];
  return (
    <Card title="Worth a look">
      {rows.length + crashes.length === 0 && (
        <Note>No handler is slow, no mailbox or pool is backed up, and nothing has crashed.</Note>
      )}
      <ul class="attention">
        {rows.map((row) => (
          <li key={row.pid}>
            <span class="tag warn">{row.busyMs >= SLOW_MS ? "slow" : "backlog"}</span>
            <span>
              <Who party={row} /> is <Doing row={row} />
              {row.mailbox > 0 && `, with ${plural(row.mailbox, "message")} waiting`}
              {row.waitsFor && (
                <span class="quiet">
                  . It waits for <Who party={row.waitsFor} />
                </span>
              )}
            </span>
          </li>
        ))}
        {hasMoreBusy && (
          <li>
            <a href="#processes/sort=busy">More servers are slow.</a>
          </li>
        )}
        {crashes.map((group) => (
          <li key={group.id}>
            <span class="tag bad">crash</span>
            <span>
              <a href="#crashes">{group.reason}</a> in {group.who}
              <span class="quiet">
                , {group.count > 1 && `${count(group.count)} times, the latest `}
                {ago(group.last, now)}
              </span>
            </span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
