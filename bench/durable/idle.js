// What passes between PostgreSQL and idle replicas, which use it as both their transport and their store.
import { setTimeout as delay } from "node:timers/promises";
import { startPostgresServer } from "../../test/support/postgres-server.js";
import { check } from "../meters.js";
import { startCountingProxy } from "./counting-proxy.js";
import { isBalanced, startReplicas } from "./replicas.js";

/** Counts for `ms`. Each figure is that of the replica with the most. */
export async function countIdle({ nodes, types }, ms) {
  const database = await (await startPostgresServer()).newDatabase();
  const proxies = await Promise.all(Array.from({ length: nodes }, () => startCountingProxy(database)));
  const replicas = await startReplicas(proxies.map(({ url }) => ({ url, types })));
  // The others have yet to read the last moves.
  await delay(ms / 20);

  const before = proxies.map(({ totals }) => ({ ...totals }));
  const began = performance.now();
  await delay(ms);
  const seconds = (performance.now() - began) / 1000;
  const rate = (read) => Math.max(...proxies.map(({ totals }, n) => read(totals) - read(before[n]))) / seconds;
  const value = rate(({ read, written }) => read + written);
  const details = { "queries/s": rate(({ queries }) => queries), "bytes read/s": rate(({ read }) => read) };

  // Replicas that had stopped working would be cheap too.
  check(await isBalanced(replicas), true);
  for (const [n, ask] of replicas.entries()) await ask("count", { keys: ["key"], from: n, to: n + 1 });
  return { value, details };
}
