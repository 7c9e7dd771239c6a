// Durable increments of `size` keys, one under way for each. Three replicas own the keys, and each calls a third of them.
import { startNatsServer } from "../../test/support/nats-server.js";
import { startPostgresServer } from "../../test/support/postgres-server.js";
import { stopwatch } from "../meters.js";
import { startReplicas } from "./replicas.js";
import { keysOf } from "./states.js";

const NODES = 3;

async function startCluster(transport) {
  const url = await (await startPostgresServer()).newDatabase();
  const servers = transport === "NATS" ? (await startNatsServer()).address : undefined;
  return startReplicas(Array.from({ length: NODES }, () => ({ url, servers, types: 1 })));
}

export function timeAcrossNodes(transport) {
  // The replicas and the keys stay from run to run, so that the warm-up warms them.
  let replicas;
  let reached = 0;

  return async ({ size, count }) => {
    replicas ??= await startCluster(transport);
    const keys = keysOf(size);
    /** With another `shift`, each key is called from another replica. */
    function advance(rounds, shift) {
      const from = reached;
      reached += rounds;
      const keysFor = (place) => keys.filter((_, n) => (n + shift) % NODES === place);
      return Promise.all(replicas.map((ask, place) => ask("count", { keys: keysFor(place), from, to: reached })));
    }

    const rounds = Math.ceil(count / size);
    await advance(1, 0);
    const stop = stopwatch();
    await advance(rounds, 0);
    const value = stop(rounds * size);
    // Replicas that each kept counters of their own would fail this.
    await advance(1, 1);
    return value;
  };
}
