import { BeamishError, exited, isAlive, processes, sendExit } from "beamish";
import { DynamicSupervisor, Registry, Supervisor } from "beamish/otp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { freshRuntime, settle } from "../../../test/support/index.ts";
import { boom, Worker } from "./workers.ts";

const logs = freshRuntime();
const IDS = ["a", "b", "c", "d", "sub"];
const strategy = fc.constantFrom("one_for_one", "one_for_all", "rest_for_one");
const step = fc.tuple(
  fc.constantFrom("kill", "kill", "failNextInit", "terminateChild", "restartChild", "getOrStart", "wait", "settle"),
  fc.nat(),
);

test("through any storm of kills and requests, no child has a double, all is answered and a stop leaves nothing", async () => {
  const storm = fc.asyncProperty(
    strategy,
    strategy,
    fc.array(step, { minLength: 20, maxLength: 60 }),
    async (outer, inner, steps) => {
      const latest = new Map();
      const doubles = [];
      let failures = 0;
      const child = (id, options) => {
        function init({ self }) {
          if (latest.has(id) && isAlive(latest.get(id))) doubles.push(id);
          latest.set(id, self);
          return failures > 0 && failures-- ? Promise.resolve().then(boom) : Promise.resolve();
        }
        return Worker.child({ id, init, terminate: async () => {} }, { id, ...options });
      };
      const maxRestarts = Infinity;
      const sub = { strategy: inner, maxRestarts, children: [child("c"), child("d", { restart: "transient" })] };
      const keyed = [Registry.child("keys"), DynamicSupervisor.child({ maxRestarts }, { name: "holders" })];
      const root = await Supervisor.start({
        strategy: outer,
        maxRestarts,
        children: [
          child("a"),
          Supervisor.child(sub, { name: "sub" }),
          Supervisor.child({ strategy: "rest_for_one", maxRestarts, children: keyed }),
          child("b", { backoff: { min: 0.01, max: 0.02 } }),
        ],
      });

      const errors = [];
      const requests = [];
      const ask = (request) => requests.push(request.catch((error) => errors.push(error)));
      for (const [action, n] of steps) {
        if (action === "kill") {
          const others = processes().filter((pid) => pid !== root.pid);
          if (others.length > 0) sendExit(others[n % others.length], "kill");
        } else if (action === "failNextInit") failures++;
        else if (action === "settle") await settle();
        else if (action === "wait") for (let ticks = n % 8; ticks > 0; ticks--) await null;
        else if (action === "getOrStart")
          ask(Registry.at("keys").getOrStart(n % 2, child(`key ${n % 2}`), DynamicSupervisor.at("holders")));
        else ask((["c", "d"].includes(IDS[n % 5]) ? Supervisor.at("sub") : root)[action](IDS[n % 5]));
      }
      await root.stop("normal", { timeout: 3000 });
      await Promise.all(requests);
      await settle();

      expect([await exited(root.pid), doubles, processes()]).toEqual(["normal", [], []]);
      expect(errors.filter((error) => !(error instanceof BeamishError))).toEqual([]);
      expect(logs.splice(0).filter(({ msg }) => /TypeError|nothing waited|dropped the message/.test(msg))).toEqual([]);
    },
  );
  await fc.assert(storm, { seed: 3, numRuns: 200, endOnFailure: true });
});
