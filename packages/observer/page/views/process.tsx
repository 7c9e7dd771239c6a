import { useContext, useState } from "preact/hooks";
import type { Party, ProcessDetail } from "../../src/protocol.ts";
import { DebugSwitch, explainPromise } from "../actions.tsx";
import { act, LinkContext, NodeContext, useLive } from "../connection.ts";
import { count, plural } from "../format.ts";
import { entityHref, hrefOf } from "../links.ts";
import { Card, Doing, Facts, Hidden, Loading, Note, Table, To, type View, Who } from "../parts.tsx";

const ENDINGS = {
  end: undefined,
  cycle: "These wait for each other, so none can go on until a call times out.",
  cut: "The chain goes on.",
  promise: "It ends at a promise.",
};

export function ProcessView({ argument }: { argument: string }): View {
  const id = Number(/^[1-9]\d{0,14}$/.exec(argument)?.[0] ?? Number.MAX_SAFE_INTEGER);
  const { data, failure } = useLive<ProcessDetail>(`process?id=${id}`);
  if (data === undefined) return <Loading failure={failure} />;
  if (data === null) {
    return (
      <Note>
        No such process is running. It may have exited. Look for its successor in the <To view="trees">trees</To>, and
        for the reason under <To view="crashes">crashes</To>.
      </Note>
    );
  }
  const { row, chain, chainEnd, calls } = data;
  const { promise } = chain.at(-1) ?? row;
  return (
    <>
      <Card
        title={
          <span class="subject">
            <Who party={{ ...row, id: undefined }} />
          </span>
        }
      >
        <Facts
          facts={{
            Doing: <Doing row={row} />,
            Mailbox: count(row.mailbox),
            "Messages taken": count(data.messages),
            Kind: data.trapsExits ? `${data.kind}, trapping exits` : data.kind,
            Stored: entityLinkOf(data),
            Parent: data.parent && <Who party={data.parent} />,
          }}
        />
        <Actions party={row} />
      </Card>
      <div class="grid wide">
        <Card title="Waits for">
          <ol class="chain">
            {chain.map((link, place) => (
              <li key={place}>
                <Who party={link} /> is <Doing row={link} />
                {link.mailbox > 0 && `, with ${plural(link.mailbox, "message")} waiting`}
              </li>
            ))}
          </ol>
          {chain.length === 0 && chainEnd === "end" && <Note>No other process.</Note>}
          {ENDINGS[chainEnd] && (
            <p class={chainEnd === "cycle" ? "bad" : "quiet"}>
              {ENDINGS[chainEnd]} {explainPromise(promise)}
            </p>
          )}
          {promise !== undefined && (
            <div class="toolbar">
              <DebugSwitch isForAll={false} />
            </div>
          )}
        </Card>
        <Card title="Callers">
          {calls.length === 0 ? (
            <Note>No call is waiting for it.</Note>
          ) : (
            <Table
              head={["Caller", "Request", "Stage"]}
              rows={calls.map(({ caller, request, stage }) => [
                caller ? (
                  <Who key="who" party={caller} />
                ) : (
                  <span key="who" class="quiet">
                    not known
                  </span>
                ),
                request,
                stage,
              ])}
            />
          )}
        </Card>
        <Card title="Links and monitors">
          <Facts
            facts={{
              Links: listOf(data.links),
              Monitors: listOf(data.monitors),
              "Monitored by": listOf(data.monitoredBy),
            }}
          />
          {data.hasMoreTies && <Note>Only the first are shown.</Note>}
        </Card>
        <Card title="State">
          {data.state !== undefined ? (
            <pre>{data.state}</pre>
          ) : data.showsStates ? (
            <Note>It has none to show.</Note>
          ) : (
            <Hidden />
          )}
        </Card>
      </div>
    </>
  );
}

/** An entity's label has its type and its key, unless that was too long. */
function entityLinkOf({ kind, row: { name = "" } }: ProcessDetail): View | undefined {
  const [, type = "", key] = /^(\S+) ("(?:[^"\\]|\\.)*")$/.exec(name) ?? [];
  if (key === undefined || kind !== `entity ${type}`) return undefined;
  return <a href={entityHref(type, JSON.parse(key))}>state, casts, timers and jobs</a>;
}

function listOf(parties: readonly Party[]): View {
  if (parties.length === 0) return <span class="quiet">none</span>;
  return (
    <ul>
      {parties.map((party, place) => (
        <li key={place}>
          <Who party={party} />
        </li>
      ))}
    </ul>
  );
}

function Actions({ party }: { party: Party }): View {
  const { about, conclude } = useContext(LinkContext);
  const node = useContext(NodeContext);
  const [ms, setMs] = useState("5000");

  async function trace(): Promise<void> {
    const outcome = await act(`trace?id=${party.id}&ms=${ms}`, node);
    if (outcome.isDone) location.hash = hrefOf("trace", node);
    else conclude(outcome);
  }
  async function kill(): Promise<void> {
    if (!confirm(`Kill ${party.name ?? ""} ${party.pid}? Its terminate won't run, and its mail is lost.`)) return;
    conclude(await act(`kill?id=${party.id}`, node));
  }
  return (
    <div class="toolbar">
      <button type="button" onClick={trace}>
        Trace
      </button>
      <select aria-label="Length of the trace" value={ms} onChange={({ currentTarget }) => setMs(currentTarget.value)}>
        {[1, 5, 30].map((seconds) => (
          <option key={seconds} value={seconds * 1000}>
            for {seconds} s
          </option>
        ))}
      </select>
      {about?.allowKill && (
        <button type="button" class="bad" onClick={kill}>
          Kill
        </button>
      )}
    </div>
  );
}
