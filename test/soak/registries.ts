/** `getOrStart`, while holders fail to start, stop and are killed, and so are the registry and their supervisor. */

import { isAlive, type Pid, processes, whereis } from "beamish";
import { DynamicSupervisor, defineServer, Registry, Supervisor } from "beamish/otp";
import type { Request, Round, Work, Workload } from "./round.ts";
import { answer } from "./work.ts";

const KEYS = 30;

export class Registries implements Workload {
  private readonly round: Round;
  private readonly registry = Registry.at("rooms");
  /** Each room that has finished its `init`, with its key. */
  private readonly started = new WeakMap<Pid, number>();
  private readonly Room = defineServer({
    name: "Room",
    init: async (key: number, { self }) => {
      await self.pause();
      if (this.round.oneIn(10)) throw new Error("no room");
      this.started.set(self, key);
      this.round.count("holders");
    },
    calls: {
      work: (ctx, work: Work) => {
        if (this.round.oneIn(10)) ctx.stop();
        return answer(this.round, ctx, work);
      },
    },
  });

  constructor(round: Round) {
    this.round = round;
  }

  async start(): Promise<void> {
    const maxRestarts = Infinity;
    const children = [Registry.child("rooms"), DynamicSupervisor.child({ maxRestarts }, { name: "hosts" })];
    await Supervisor.start({ strategy: "rest_for_one", maxRestarts, children });
  }

  act(): Request {
    const { round, registry, Room } = this;
    const key = round.below(KEYS);
    if (round.oneIn(2)) return round.call(Room.at(registry.key(key)));
    const spec = Room.child(key, { restart: round.oneIn(2) ? "temporary" : "transient" });
    return {
      id: round.ledger.request(),
      op: registry.getOrStart(key, spec, round.oneIn(4) ? undefined : DynamicSupervisor.at("hosts")),
      mayFailWith: ["start_failed"],
      check: (room) => {
        if ((room as { pid: unknown }).pid !== whereis(registry.key(key)))
          round.faults.push(`getOrStart gave a handle that doesn't follow key ${key}`);
      },
    };
  }

  disturb(): undefined {
    const { round, registry } = this;
    for (let n = 0; n < 3; n++) round.kill(whereis(registry.key(round.below(KEYS))));
    if (round.oneIn(10)) round.kill(whereis(round.oneIn(2) ? "rooms" : "hosts"));
  }

  /** No room lives on without its key, as a second holder or an orphan would, and no dead one keeps a key. */
  async finish(): Promise<void> {
    const { round, registry } = this;
    await new Promise((resolve) => setTimeout(resolve, 20));
    for (const pid of processes()) {
      const key = this.started.get(pid);
      if (key !== undefined && whereis(registry.key(key)) !== pid) round.faults.push(`${pid} lives without key ${key}`);
    }
    for (const [key, pid] of registry.entries()) if (!isAlive(pid)) round.faults.push(`dead ${pid} holds key ${key}`);
  }
}
