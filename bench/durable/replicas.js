// Replicas that share one PostgreSQL store, each in an OS process that ends with this one.
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";

const SHARDS = 64;
const PATIENCE_MS = 120_000;

// Each replica adds a hook on this process's exit.
process.setMaxListeners(0);

/** Gives a function that has the replica run a command, one at a time. */
export async function startReplica(settings) {
  // Its log must stay out of stdout, which carries the measurement.
  const child = fork(new URL("./replica.js", import.meta.url), { execArgv: [], stdio: ["ignore", 2, 2, "ipc"] });
  // Ahead of the servers' own hooks, or it would log their end as an outage.
  process.prependListener("exit", () => child.kill("SIGKILL"));
  const ended = once(child, "exit").then(([status, signal]) => {
    throw new Error(`a replica ended with ${signal ?? `status ${status}`}`);
  });
  async function ask(command, argument) {
    child.send([command, argument]);
    const [{ value }] = await Promise.race([once(child, "message"), ended]);
    return value;
  }
  await ask("start", settings);
  return ask;
}

/** Whether every shard has an owner, and every replica its share of each type. */
export async function isBalanced(replicas) {
  const owned = await Promise.all(replicas.map((ask) => ask("shards")));
  return owned[0].every((_, type) => {
    const shares = owned.map((shards) => shards[type]);
    return shares.reduce((sum, share) => sum + share) === SHARDS && Math.max(...shares) - Math.min(...shares) <= 1;
  });
}

/** Starts one for each of `settings`, and waits until the shards have stopped moving. */
export async function startReplicas(settings) {
  const replicas = await Promise.all(settings.map(startReplica));
  for (const began = performance.now(); !(await isBalanced(replicas)); await delay(100)) {
    if (performance.now() - began > PATIENCE_MS) throw new Error("the shards were never spread evenly");
  }
  return replicas;
}
