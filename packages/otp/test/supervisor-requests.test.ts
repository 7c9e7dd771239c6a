/** A supervisor's requests take `timeout` and `signal`, as every wait does. */

import { DynamicSupervisor, Registry, Supervisor } from "beamish/otp";
import { describe, expect } from "vitest";
import { abortedIn, failure, KINDS, outcome, Server, simulated } from "./subjects.ts";

const SUPERVISORS = {
  supervisor: () => Supervisor.start({ children: [] }),
  "dynamic supervisor": () => DynamicSupervisor.start(),
};

describe.each(Object.entries(SUPERVISORS))("a %s", (kind, start) => {
  for (const [code, optionsFor] of Object.entries({
    timeout: () => ({ timeout: 10 }),
    cancelled: (sim) => ({ signal: abortedIn(sim, 10) }),
  })) {
    simulated(`goes on with a start and a stop whose wait ends with ${code}`, async (sim) => {
      const supervisor = await start();
      const slow = KINDS.server({ terminate: () => sim.sleep(50) }).child(() => sim.sleep(50));
      expect([await outcome(supervisor.startChild(slow, optionsFor(sim))), sim.now()]).toEqual([failure(code), 10]);
      await sim.sleep(90);
      const [{ id, pid, status }] = await supervisor.children();
      const stopping = supervisor.terminateChild(kind === "supervisor" ? id : pid, optionsFor(sim));
      expect([status, await outcome(stopping), sim.now()]).toEqual(["running", failure(code), 110]);
      await sim.sleep(90);
      expect((await supervisor.children()).filter((child) => child.pid !== undefined)).toEqual([]);
    });
  }

  simulated("starts nothing for a signal that has aborted, or for bad options", async () => {
    const supervisor = await start();
    const startWith = (options) => outcome(supervisor.startChild(Server.child(), options));
    expect(await startWith({ signal: AbortSignal.abort() })).toEqual(failure("cancelled"));
    expect(await startWith({ timeout: "5" })).toEqual(failure("invalid_argument", "startChild: timeout"));
    expect(await supervisor.children({ timeout: 5 })).toEqual([]);
  });
});

simulated("a busy supervisor's requests time out, and those that are cancelled are never handled", async (sim) => {
  const supervisor = await Supervisor.start({ children: [Server.child(undefined, { id: "a" })] });
  await supervisor.terminateChild("a");
  const busy = supervisor.startChild(Server.child(() => sim.sleep(50), { id: "b" }));
  const signal = abortedIn(sim, 10);
  const requests = [
    supervisor.children({ timeout: 10 }),
    supervisor.restartChild("a", { signal }),
    supervisor.deleteChild("a", { signal }),
  ];
  expect(await Promise.all(requests.map(outcome))).toEqual(
    ["timeout", "cancelled", "cancelled"].map((c) => failure(c)),
  );
  await busy;
  expect((await supervisor.children()).map(({ status }) => status)).toEqual(["stopped", "running"]);
});

simulated("one caller of getOrStart gives up, and the holder still starts for the others", async (sim) => {
  const registry = await Registry.start();
  const spec = Server.child(() => sim.sleep(50));
  const ask = (options) => outcome(registry.getOrStart("key", spec, undefined, options).then(() => sim.now()));
  const asks = [{ timeout: 10 }, { signal: abortedIn(sim, 10) }, undefined].map(ask);
  expect(await Promise.all(asks)).toEqual([failure("timeout"), failure("cancelled"), 50]);
});
