/** Every later version must go on using the tables and rows of format-1.sql, so that file never changes. */

import { readFileSync } from "node:fs";
import { globalName, postgres, Singleton, startNode } from "beamish/cluster";
import { expect, test } from "vitest";
import { Owner } from "../cluster/fixtures/behaviours.ts";
import { sharedServer, until } from "../cluster/support.ts";
import { freshRuntime } from "../support/index.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { candidacy } from "./support.ts";

freshRuntime();
const server = sharedServer();

test("a node takes over the names in stored rows, after their lease and with a higher token", async () => {
  const url = await server().newDatabase();
  await queryPostgres(url, readFileSync(new URL("format-1.sql", import.meta.url), "utf8"));
  await startNode({ name: "nœud", transport: postgres(url) });
  const began = performance.now();
  await Singleton.start({ ...candidacy(1000), name: "tâche" });
  const owner = Owner.at(globalName("tâche"));
  await until(() => owner.pid);
  expect(performance.now() - began).toBeGreaterThan(2000);
  expect((await owner.call("who")).token).toBeGreaterThan(8e15);
  const names =
    "SELECT name FROM beamish_cluster_nodes UNION ALL SELECT name FROM beamish_cluster_leases ORDER BY name";
  expect(await queryPostgres(url, names)).toEqual([{ name: "n=0153ud" }, { name: "t=00e2che" }]);
});
