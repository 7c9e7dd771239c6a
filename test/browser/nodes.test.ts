/** What one node's page may learn of another, and do there. These ask as the page does, with no browser. */

import { expect, test } from "vitest";
import { pageOf, until } from "../../packages/observer/test/support.ts";
import { launch, sharedPostgres } from "../durability/support.ts";

const postgres = sharedPostgres();
const ALLOWED = { showStates: true, allowActions: true, allowKill: true };
const replica = (settings) => launch({ script: new URL("replica.js", import.meta.url).href, ...settings });
const pageOn = async (node, options) => pageOf(fetch, await node.run("observe", options));

test("a state is shown and an action done only if both the page's node and the other allow it", async () => {
  const url = await postgres().newDatabase();
  const nodes = await Promise.all(["open", "willing", "guarded", "bare"].map((name) => replica({ name, url })));
  const [open, willing, guarded] = await Promise.all([ALLOWED, ALLOWED, {}].map((one, n) => pageOn(nodes[n], one)));
  await until(async () => (await open.answer("samples")).about.nodes.length === 4);

  async function attempt(page, node: string) {
    const [{ id }] = (await page.view("processes", { node, search: "checkout" })).rows;
    const { state } = await page.view("process", { node, id });
    const statusOf = async (name, query) => (await page.act(name, { node, id, ...query }))[0];
    const traced = await statusOf("trace", { ms: 1 });
    return [state, traced, await statusOf("restart-child", { child: "x" }), await statusOf("kill", {})];
  }
  expect(await attempt(guarded, "willing")).toEqual([undefined, 200, 403, 403]);
  expect(await attempt(open, "guarded")).toEqual([undefined, 200, 403, 403]);
  expect(await attempt(open, "bare")).toEqual([undefined, 403, 403, 403]);
  expect(await open.act("debug", { node: "bare", on: true })).toEqual([403, expect.stringContaining('Node "bare"')]);
  expect(await attempt(open, "willing")).toEqual(['"checkout-secret"', 200, 400, 200]);
  expect(await nodes[1].run("logs")).toContainEqual(expect.stringContaining("The observer's page kills"));

  // What was recorded for a page that may see it stays hidden from one that may not.
  await nodes[1].run("tell", "mailer", "send", "payload-secret");
  await until(async () => JSON.stringify(await open.view("crashes", { node: "willing" })).includes("payload-secret"));
  const seen = await Promise.all(
    ["crashes", "report", "overview"].map((name) => guarded.view(name, { node: "willing" })),
  );
  expect(JSON.stringify(seen)).not.toContain("-secret");
  expect(await guarded.view("trace", { node: "willing" })).toBeNull();
  expect(await willing.view("trace")).not.toBeNull();
});

test("a node with no store sees entities through one that has it, and a frozen node holds nothing up", async () => {
  const url = await postgres().newDatabase();
  const [web, worker, other] = await Promise.all([
    replica({ name: "web", url, threads: ["images"] }),
    replica({ name: "worker", url, store: url, threads: ["images"] }),
    replica({ name: "other", url }),
  ]);
  const page = await pageOn(web, ALLOWED);
  await web.run("call", "ada", "add", "kettle");
  await web.run("cast", "ada", "ship");
  // Before any page is open.
  const renderer = { node: "images", name: "renderer" };
  await until(() => web.run("ask", renderer, "isWatched"));
  await web.run("tell", renderer, "crash");
  const { parked } = await page.trouble("parked");
  const keys = async () => (await page.answer("overview")).about.nodes.map(({ key, status }) => `${key} ${status}`);
  expect(await keys()).toEqual(
    ["web", "web/images", "other", "worker", "worker/images"].map((key) => `${key} answering`),
  );
  expect(await page.troubles("crash")).toMatchObject([{ nodes: ["web/images"], reason: "Error: out of ink" }]);

  const ada = { type: "Order", key: "ada" };
  expect(await page.view("entity", ada)).toMatchObject({
    reader: "worker",
    showsStates: false,
    entries: { rows: [{ seq: 1 }] },
  });
  expect(await page.act("retry-parked", parked)).toEqual([403, expect.stringContaining('Node "worker"')]);
  await worker.run("observe", ALLOWED);
  expect((await page.view("entity", ada)).state).toContain("kettle");
  expect(await page.act("drop-parked", parked)).toEqual([200, "Dropped 1 parked cast."]);

  other.signal("SIGSTOP");
  const answers = [];
  await until(async () => {
    answers.push(await page.troubles("node silent"));
    return answers.at(-1).length > 0;
  });
  // Had each waited for the frozen node, there would be two.
  expect([answers.length > 10, answers.at(-1)]).toMatchObject([true, [{ text: `Node "other" isn't answering` }]]);
  other.signal("SIGCONT");
  await until(async () => (await keys()).includes("other answering"));
  await other.run("shutdown");
  await until(async () => (await keys()).length === 4);
  expect(await page.troubles("node lost")).toEqual([]);
});

test("a page on a thread sees its parent, its siblings and the nodes beyond", async () => {
  const url = await postgres().newDatabase();
  const [a] = await Promise.all([replica({ name: "a", url, threads: ["one", "two"] }), replica({ name: "b", url })]);
  const page = pageOf(fetch, await a.run("ask", { node: "one", name: "renderer" }, "observe"));
  const keys = async () => (await page.answer("overview")).about.nodes.map(({ key }) => key);
  await expect.poll(keys).toEqual(["one", "a", "a/b", "two"]);

  await a.run("tell", "checkout", "relay", ["b", "a"]);
  const { process, victims, nodes } = await page.trouble("deadlock");
  expect([process.name, victims.length, [...nodes, victims[0].node].sort()]).toEqual(["checkout", 1, ["a", "a/b"]]);
});
