import type { Nodes } from "../../src/protocol.ts";
import { useLive } from "../connection.ts";
import { clock, duration } from "../format.ts";
import { Card, Facts, Loading, Note, Table, type View, Who } from "../parts.tsx";

export function NodesView(): View {
  const { data, failure } = useLive<Nodes>("nodes");
  if (data === undefined) return <Loading failure={failure} />;
  if (data === null) return <Note>No node is running here.</Note>;
  const {
    node,
    ok,
    connection,
    server,
    leaseError,
    isolation,
    losses,
    nodes,
    threads,
    transport = "Transport",
    singletons,
    owners,
  } = data;
  const names = [...new Set([...owners, ...singletons].map(({ name }) => name))].sort();
  const rowOf = (name: string): (View | string | number)[] => {
    const [owned, here] = [owners.find((one) => one.name === name), singletons.find((one) => one.name === name)];
    return [
      name,
      owned ? (owned.node ?? `${node} (this one)`) : <span class="bad">no owner</span>,
      owned ? <Who party={owned.owner} /> : "",
      owned?.token ?? "",
      here?.leaseLeft === undefined ? (here?.role ?? "") : `owner, with ${duration(here.leaseLeft)} of its lease left`,
    ];
  };
  return (
    <>
      <Card title="This node">
        <Facts
          facts={{
            Name: node,
            Health: (
              <span class={ok ? "good" : "bad"}>{ok ? "ok" : (leaseError ?? isolation ?? "starting or stopping")}</span>
            ),
            [transport]:
              connection === "none" ? "not used" : server === undefined ? connection : `connected to ${server}`,
          }}
        />
      </Card>
      <Card title="Connections">
        {nodes.length === 0 ? (
          <Note>No other node is connected.</Note>
        ) : (
          <Table
            head={["Node", "Over"]}
            rows={nodes.map((name) => [name, threads.includes(name) ? "a thread's port" : transport])}
          />
        )}
      </Card>
      {losses.length > 0 && (
        <Card title="Lost, and not back">
          <Table
            head={["Node", "Why", "When"]}
            rows={losses.map(({ node, reason, time }) => [node, reason, clock(time)])}
          />
        </Card>
      )}
      {names.length > 0 && (
        <Card title="Singletons">
          <Table head={["Name", "Node", "Process", "Token", "Here"]} rows={names.map(rowOf)} />
        </Card>
      )}
    </>
  );
}
