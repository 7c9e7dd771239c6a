/** One round of the soak: each workload, clients of both kinds, and a process that disturbs them all at random. */

import { type Events, events, exited, type Self, type Steps, shutdown, spawn } from "beamish";
import { AsyncHandlers } from "./async-handlers.ts";
import { Clients } from "./clients.ts";
import { DynamicChildren } from "./dynamic-children.ts";
import { Machines } from "./machines.ts";
import { Pools } from "./pools.ts";
import { Races } from "./races.ts";
import { Registries } from "./registries.ts";
import type { Round, Work, Workload } from "./round.ts";
import { Servers } from "./servers.ts";

export async function playRound(round: Round): Promise<void> {
  const onDeadLetter = ({ message }: Events["deadLetter"]): void => {
    const { payload = message } = message as { payload?: unknown };
    const { id, how } = payload as Partial<Work>;
    // A child's spec has an id too, and so has the pid with which a job asks its pool for a worker.
    if (id !== undefined && how !== undefined) round.ledger.account(id, "deadLetters");
  };
  events.on("deadLetter", onDeadLetter);
  const servers = new Servers(round);
  const others: Workload[] = [
    new Machines(round),
    new Registries(round),
    new DynamicChildren(round),
    new AsyncHandlers(round),
    new Races(round),
    new Pools(round),
  ];
  const workloads: Workload[] = [servers, ...others];
  for (const workload of workloads) await workload.start();

  const clients = new Clients(round, () => (round.oneIn(2) ? (round.pick(others) as Workload) : servers));
  const chaos = spawn(disturb, clients, workloads);
  await clients.ended();
  const reason = await exited(chaos);
  if (reason !== "normal") round.faults.push(`the chaos ended with ${reason}`);
  for (const workload of workloads) await workload.finish?.();

  await shutdown();
  await new Promise((resolve) => setTimeout(resolve, 20));
  events.off("deadLetter", onDeadLetter);
  round.faults.push(...round.ledger.faults());
}

function* disturb(self: Self, clients: Clients, workloads: Workload[]): Steps {
  while (clients.areAtWork) {
    yield* self.sleep(1);
    clients.disturb();
    for (const workload of workloads) yield* workload.disturb(self) ?? [];
  }
}
