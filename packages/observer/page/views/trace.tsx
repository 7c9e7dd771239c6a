import type { Party, Recorded, TraceStep } from "../../src/protocol.ts";
import { Action } from "../actions.tsx";
import { useLive } from "../connection.ts";
import { duration, plural } from "../format.ts";
import { Loading, Note, To, type View, Who } from "../parts.tsx";

const LANE_WIDTH = 170;
const OTHERS: Party = { pid: "", name: "others" };

export function TraceView(): View {
  const { data, failure } = useLive<Recorded>("trace");
  if (data === undefined) return <Loading failure={failure} />;
  if (data === null)
    return (
      <Note>
        Choose a <To view="processes">process</To>, and press Trace to record its messages.
      </Note>
    );
  const { process, steps, msLeft, isFull } = data;
  return (
    <>
      <div class="toolbar">
        <Who party={process} />
        <span class="quiet">
          {plural(steps.length, "step")}.{" "}
          {msLeft > 0
            ? `Recording, for ${duration(Math.ceil(msLeft / 1000) * 1000)} more.`
            : isFull
              ? "It stopped early, as it was full."
              : "Done."}
        </span>
        {msLeft > 0 && <Action path="stop-trace" label="Stop" />}
      </div>
      {steps.length > 0 && <Sequence subject={process} steps={steps} />}
    </>
  );
}

/** A list in a grid, and not a picture, so that it can be read aloud, searched and copied. */
function Sequence({ subject, steps }: { subject: Party; steps: readonly TraceStep[] }): View {
  const others = new Map(steps.flatMap(({ from, to }) => [from, to]).map((party) => [party.pid, party]));
  others.delete(subject.pid);
  const most = Math.max(Math.min(Math.floor((innerWidth - 160) / LANE_WIDTH) - 1, 6), 1);
  const shown = [...others.values()].slice(0, others.size > most ? most - 1 : most);
  const lanes = [...shown, ...(others.size > shown.length ? [OTHERS] : [])];
  lanes.splice(Math.ceil(lanes.length / 2), 0, subject);
  const laneOf = ({ pid }: Party): number => {
    const lane = lanes.findIndex((party) => party.pid === pid);
    return lane === -1 ? lanes.indexOf(OTHERS) : lane;
  };
  return (
    <div class="card scroll">
      <ol class="sequence" style={{ "--lanes": lanes.length }}>
        <li aria-hidden="true" class="lanes">
          {lanes.map((party, lane) => (
            <span key={party.pid} style={{ gridColumn: `${2 * lane + 2} / span 2` }}>
              <Who party={{ ...party, id: undefined }} />
            </span>
          ))}
        </li>
        {steps.map((step, place) => (
          <Step key={place} step={step} from={laneOf(step.from)} to={laneOf(step.to)} others={lanes.indexOf(OTHERS)} />
        ))}
      </ol>
    </div>
  );
}

/** Each lane is two columns, and its line runs between them. */
function Step({
  step: { time, kind, text, from: sender, to: receiver },
  from,
  to,
  others,
}: {
  step: TraceStep;
  from: number;
  to: number;
  others: number;
}): View {
  const [left, right] = [2 * Math.min(from, to) + 3, 2 * Math.max(from, to) + 3];
  const stranger = from === others ? sender : to === others ? receiver : undefined;
  const route = `${sender.name ?? ""} ${sender.pid} to ${receiver.name ?? ""} ${receiver.pid}`;
  return (
    <li>
      <time class="quiet">{time.toFixed(1)} ms</time>
      <span
        class={`step ${kind} ${from === to ? "own" : from < to ? "right" : "left"}`}
        style={{ gridColumn: from === to ? `${left - 1} / span 2` : `${left} / ${right}` }}
        title={route}
      >
        <span class="unseen">{route}: </span>
        <span class="quiet">{kind}</span> {text}
        {stranger && <span class="quiet"> ({stranger.name ?? stranger.pid})</span>}
      </span>
    </li>
  );
}
