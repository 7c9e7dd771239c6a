import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { postgresStore } from "beamish/entities";
import { expect, test } from "vitest";
import { buildReleased, RELEASES, rootOf } from "../replicated/build.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { PLACED, pathsOf } from "../support/tracing.js";
import { clusterOn } from "./cluster.ts";
import { clientOf, launch, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
const script = "tracing-node.js";
const ALTER = 'ALTER TABLE "public".beamish_casts ADD COLUMN IF NOT EXISTS context text;';

const spansOf = async (nodes) => (await Promise.all(nodes.map((node) => node.run("spans")))).flat();
const paths = (nodes, earlier = []) =>
  expect.poll(async () => pathsOf([...earlier, ...(await spansOf(nodes))]), { timeout: 20_000 });
const hasColumn = async (url) =>
  (
    await queryPostgres(
      url,
      "SELECT FROM pg_attribute WHERE attrelid = 'beamish_casts'::regclass AND attname = 'context'",
    )
  ).length > 0;

function released(release) {
  buildReleased(release);
  return pathToFileURL(join(rootOf(release), "dist")).href;
}

test.each([
  ["NATS", "async"],
  ["PostgreSQL", "generator"],
])("over %s, with %s handlers, each request is one trace across three nodes", async (kind, style) => {
  const { start } = await clusterOn(postgres(), kind, { script, style });
  const nodes = await Promise.all([start("web", { postgres: undefined }), start("a"), start("b")]);
  const keys = Array.from({ length: 20 }, (_, key) => key);
  await expect.poll(() => nodes[0].run("nodes"), { timeout: 20_000 }).toHaveLength(2);
  await Promise.all(keys.map((key) => nodes[0].run("order", "call", `from ${key}`, "place", `to ${key}`)));
  await nodes[0].run("order", "cast", "other", "note");
  await nodes[0].run("echo", "a");
  const others = ["request", "request > note", "request", "request > ask", "request > tell"];
  await paths(nodes).toEqual([...keys.flatMap(() => PLACED), ...others].sort());
});

test("a timer keeps its trace when its node is killed", async () => {
  const { start } = await clusterOn(postgres(), "PostgreSQL", { script });
  const first = await start("a");
  await first.run("order", "call", "key", "later", 2000);
  const earlier = await first.run("spans");
  await first.end("SIGKILL");
  await paths([await start("a")], earlier).toEqual(["request", "request > later", "request > later > note"]);
});

test("a role that can't add the column warns once, goes on, and uses it once it is there", async () => {
  const url = await postgres().newDatabase();
  await queryPostgres(
    url,
    `${postgresStore.ddl()} ALTER TABLE beamish_casts DROP COLUMN context; CREATE ROLE limited LOGIN;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO limited`,
  );
  const node = await launch({ script, postgres: url.replace("beamish@", "limited@") });
  for (const key of ["a", "b"]) await node.run("order", "cast", key, "note");
  await paths([node]).toEqual(["note", "note", "request", "request"]);
  await queryPostgres(url, ALTER);
  await expect
    .poll(() => node.run("order", "cast", "a", "note").then(async () => pathsOf(await spansOf([node]))), {
      timeout: 20_000,
      interval: 500,
    })
    .toContain("request > note");
  expect(await node.run("logs")).toEqual([expect.stringContaining(ALTER)]);
});

test("there is no column without tracing, and a backup that keeps it from being added holds no request up", async () => {
  const { start, url } = await clusterOn(postgres(), "PostgreSQL", { script });
  const plain = await start("a", { isTraced: false });
  await plain.run("order", "cast", "key", "note");
  await paths([plain]).toEqual(["note", "request"]);
  await plain.end("SIGKILL");
  expect(await hasColumn(url)).toBe(false);
  await (await clientOf(url)).query("BEGIN; LOCK beamish_casts IN ACCESS SHARE MODE");
  const traced = await start("a");
  await traced.run("order", "call", "other", "later", 0);
  await paths([traced]).toEqual(expect.arrayContaining(["note", "request > later"]));
  expect(await traced.run("logs")).toContainEqual(expect.stringContaining(ALTER));
});

test.each(RELEASES)("a node of %s takes calls and casts that carry a context, and ignores it", async (release) => {
  const { start } = await clusterOn(postgres(), "NATS", { script, hasEntities: false });
  const nodes = [await start("old", { build: released(release), isTraced: false }), await start("new")];
  expect([await nodes[1].run("echo", "old"), await nodes[0].run("echo", "new")]).toEqual(["hello", "hello"]);
  await paths(nodes).toEqual(["ask", "ask", "request", "request", "tell", "tell"]);
  for (const node of nodes) expect(await node.run("logs")).toEqual([]);
});

test("the first release with entities handles and stores casts in a table that has the column", async () => {
  const { start, url } = await clusterOn(postgres(), "NATS", { script });
  const build = released("1e6e1fa");
  const first = await start("a");
  await first.run("order", "call", "key", "later", 2000);
  await first.end("SIGKILL");
  expect(await hasColumn(url)).toBe(true);
  const [old, web] = [await start("a", { build, isTraced: false }), await start("web", { postgres: undefined })];
  await web.run("order", "cast", "other", "note");
  await paths([old]).toEqual(["note", "note"]);
});
