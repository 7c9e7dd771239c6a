/** One page, and three replicas on PostgreSQL. */

import { once } from "node:events";
import { createServer } from "node:http";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { proxyTo } from "../durability/cluster.ts";
import { launch, sharedPostgres } from "../durability/support.ts";
import { RELEASES, rootOf } from "../replicated/build.ts";
import { startNatsServer } from "../support/nats-server.js";
import { queryPostgres } from "../support/postgres-server.js";
import { observerPages, SIZES, soon } from "./observer-page.ts";

const postgres = sharedPostgres();
const openPage = observerPages();
const scriptOf = (file: string) => new URL(file, import.meta.url).href;
const replica = (settings) => launch({ script: scriptOf("replica.js"), ...settings });
const ALLOWED = { showStates: true, allowActions: true };
const PARCELS = Array.from({ length: 130 }, (_, n) => `parcel ${n}`);
const countOf = async (url: string, rows: string) =>
  Number((await queryPostgres(url, `SELECT count(*) FROM ${rows}`))[0].count);
const ownersOf = async (url: string) =>
  (await queryPostgres(url, "SELECT DISTINCT owner FROM beamish_shards WHERE type = 'Order'")).length;

/** The keys that a node owns, of those that have a cast. */
async function keysOn(url: string, node: string) {
  const sql = "SELECT shard FROM beamish_shards s JOIN beamish_members m ON m.id = s.owner WHERE node = $1";
  const shards = (await queryPostgres(url, sql, [node])).map(({ shard }) => shard);
  const rows = await queryPostgres(url, "SELECT key FROM beamish_casts WHERE parked_at > 0 AND shard = ANY ($1)", [
    shards,
  ]);
  return rows.map(({ key }) => key);
}

test("every kind of trouble is named on the first screen, and can be looked into and mended", async () => {
  const nats = await startNatsServer();
  onTestFinished(() => nats.stop());
  const url = await postgres().newDatabase();
  const common = { servers: nats.address, store: url };

  // The deploy before this one left parked casts, and a timer of a type that is no longer served.
  const [before, coupons] = await Promise.all([
    replica({ ...common, name: "before" }),
    replica({ ...common, name: "coupons", hasCoupons: true }),
  ]);
  await Promise.all([coupons.run("issueCoupon", "spring"), ...PARCELS.map((key) => before.run("cast", key, "ship"))]);
  await before.run("call", "ada", "add", "kettle");
  await expect.poll(() => countOf(url, "beamish_casts WHERE parked_at IS NOT NULL"), soon).toBe(130);
  await Promise.all([before.run("shutdown"), coupons.run("shutdown")]);

  const proxy = await proxyTo(postgres().port);
  const [a, b, c, d, ...old] = await Promise.all([
    replica({ ...common, name: "a" }),
    replica({ ...common, name: "b", threads: ["images", "reports"] }),
    replica({ ...common, name: "c", store: url.replace(`:${postgres().port}/`, `:${proxy.port}/`) }),
    replica({ servers: nats.address, name: "d" }),
    ...RELEASES.map((release, n) => {
      const build = pathToFileURL(`${rootOf(release)}/dist`).href;
      return launch({ script: scriptOf("old-node.js"), build, servers: nats.address, name: `old-${n + 1}` });
    }),
  ]);
  const address = await a.run("observe", ALLOWED);
  await b.run("observe", ALLOWED);
  await expect.poll(() => ownersOf(url), soon).toBe(3);
  proxy.setCut(true);
  await expect
    .poll(() => countOf(url, "beamish_shards s JOIN beamish_members m ON m.id = s.owner WHERE node = 'b'"), soon)
    .toBe(32);

  const [hung, paying] = await keysOn(url, "b");
  await a.run("call", paying, "pay", 1999);
  await a.run("call", hung, "expireSoon");
  await a.run("tell", "checkout", "order", hung);
  await b.run("tell", "mailer", "send");
  await b.run("tell", { node: "images", name: "renderer" }, "render");
  await b.run("tell", { node: "reports", name: "renderer" }, "block");
  await d.end("SIGKILL");
  await a.run("beginTraffic");

  const { page, go, shows, card, check } = await openPage(address, SIZES.wide);
  const troubles = {
    "store down": /\bc The entities' store is failing: .+/,
    "node lost": /Node "d" is lost/,
    "node silent": /Thread "reports" of node "b" isn't answering/,
    "gave up": /\bb mail <0\.\d+> gave up, and is stopped: child "mailer" .* after Error: the mail server refuses/,
    "long turn": new RegExp(`\\bb Order "${hung}" <0.\\d+> is busy with call "reserve".*It holds up a checkout`, "s"),
    slow: /b › images renderer <0\.\d+> is busy with cast "render".*can't be known while debug is off/,
    parked: /Order has 130 parked casts: "ship" failed with Error: the warehouse is closed/,
    stranded: /Coupon has 1 cast or timer waiting: no running Entities has that type/,
    "job failing": /Order's job "charge" has 1 being retried: Error: the card provider answered 502/,
    "late timers": /Order has 1 late timer: the oldest is "expiry"/,
    "not seen": /runs an earlier release of Beamish/,
  };
  const isOnScreen = async (element) => {
    const { x, y, width, height } = await element.boundingBox();
    return x >= 0 && x + width <= page.viewportSize().width && y + height <= page.viewportSize().height;
  };
  const rowOf = (kind: string) =>
    page.locator(".attention > li", { has: page.getByText(kind, { exact: true }) }).first();
  for (const [kind, text] of Object.entries(troubles)) await shows(text, rowOf(kind));
  for (const kind of Object.keys(troubles)) expect(await isOnScreen(rowOf(kind)), kind).toBe(true);
  expect(await page.locator(".attention > li", { hasText: "earlier release" }).count()).toBe(RELEASES.length);
  for (const node of old) expect(await node.run("nodes")).toContain("a");

  async function pick(key: string) {
    if (page.viewportSize().width < 500) await page.getByRole("combobox", { name: "Node" }).selectOption(key);
    else await page.locator(`.picker a[href$="@${encodeURIComponent(key)}"]`).click();
  }
  for (const { viewport, colorScheme } of [SIZES.narrow, SIZES.wide]) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    await go("Overview").then(() => check("cluster-overview", "Event-loop delay"));
    if (viewport === SIZES.narrow.viewport)
      for (const kind of Object.keys(troubles))
        expect(await isOnScreen(page.locator(".kinds li", { hasText: kind }).first()), kind).toBe(true);
    await go("Trees").then(() => pick("b"));
    await check("cluster-trees", /mail\s+gave up.*refuses the password.*thread: 1 trouble.*thread: silent/s);
    await go("Processes").then(() => pick("b/images"));
    await check("cluster-processes", 'busy with cast "render"');
    expect(await isOnScreen(page.locator("td", { hasText: 'busy with cast "render"' }))).toBe(true);
    await page.getByRole("link", { name: /^renderer/ }).click();
    await check("cluster-process", "Hidden. Start an observer on node images", { fullPage: true });
    await pick("b/reports").then(() => check("cluster-silent", 'Node "reports" isn\'t answering.'));
    await pick("old-1").then(() => shows("runs an earlier release of Beamish, which can't answer this page"));
    await go("Nodes").then(() => pick("a"));
    await check("cluster-nodes", /Lost, and not back.*\bd\b/s);
    await go("Entities");
    await check("cluster-entities", /call shipped.*Parked casts: 130.*ship\(\).*charge\(1999\)/s, { fullPage: true });
    await go("Processes");
    await page.getByRole("searchbox").fill("ada");
    await check("cluster-search", "Entities, loaded or not");
    await page.getByRole("link", { name: 'Order "ada"' }).click();
    await check("cluster-entity", /Loaded\s+no.*items: \[ 'kettle' \].*reminder.*added: 'kettle'/s, { fullPage: true });
  }

  await Promise.all([a, b, c].map((node) => node.run("mend")));
  await go("Overview");
  await page.getByRole("button", { name: "Retry all" }).click();
  await check("cluster-retry", "Retry 130 parked casts of Order");
  await page.getByRole("dialog").getByRole("button", { name: "Retry all" }).click();
  await shows("Retried 130 parked casts.", page.getByRole("status"));
  // One is behind the turn that hangs.
  await expect.poll(() => countOf(url, "beamish_entities WHERE state->>'shipped' = '1'"), soon).toBe(129);
  await rowOf("parked").waitFor({ state: "detached" });

  await rowOf("gave up").getByRole("button", { name: "Restart" }).click();
  await shows("gave up, and was started again");

  await rowOf("job failing").getByRole("link").click();
  await page.getByRole("link", { name: `"${paying}"` }).click();
  await card("Jobs").getByRole("button", { name: "Cancel job" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Cancel job" }).click();
  await shows("None.", card("Jobs"));
  expect(await countOf(url, "beamish_jobs")).toBe(0);

  const actionsOf = async (node) => (await node.run("logs")).filter((line) => line.startsWith("The observer's page"));
  expect(await actionsOf(a)).toEqual([expect.stringMatching(/retries the parked casts .* of Order/)]);
  expect(await actionsOf(b)).toEqual([
    expect.stringContaining('restarts child "mail" of'),
    expect.stringContaining(`of Order "${paying}"`),
  ]);
});

test("mounted behind a login, it refuses other sites, and tells of an outage that takes the network too", async () => {
  const url = await postgres().newDatabase();
  const [a] = await Promise.all(["a", "b", "c"].map((name) => replica({ name, url, store: url })));
  const address = await a.run("mount", ALLOWED);
  await a.run("cast", "parcel", "ship");
  const login = { name: "login", value: "ada", domain: "127.0.0.1", path: "/", sameSite: "Lax" };
  const storageState = { cookies: [login], origins: [] };
  const { page, go, shows, check } = await openPage(address, { ...SIZES.wide, storageState });
  await shows("Order has 1 parked cast");

  // Cookies ignore ports, so the login goes along with all that this other site sends.
  const drop = `${address}?ask=drop-parked&type=Order&last=1000`;
  const site = createServer((_request, response) =>
    response.setHeader("content-type", "text/html").end(`<form method="post" action="${drop}">`),
  );
  await once(site.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void site.close());
  const other = await page.context().browser().newPage({ storageState });
  await other.goto(`http://127.0.0.1:${site.address().port}`);
  await other.evaluate(`Promise.allSettled([
    fetch("${drop}", { method: "POST", mode: "no-cors", credentials: "include" }),
    fetch("${drop}", { method: "POST", credentials: "include", headers: { "beamish-observer": "page" } }),
  ])`);
  const [response] = await Promise.all([other.waitForResponse(drop), other.evaluate("document.forms[0].submit()")]);
  expect([response.status(), await countOf(url, "beamish_casts")]).toEqual([403, 1]);
  await other.close();

  await page.getByRole("button", { name: "Drop all" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Drop all" }).click();
  await shows("Dropped 1 parked cast.", page.getByRole("status"));
  await page.getByLabel("Debug").check();
  await shows("Debug is on", page.getByRole("status"));

  await a.run("beginTraffic");
  await postgres().crash();
  await check("cluster-outage", /The entities' store is failing.*The cluster's server is lost.*Node "[bc]" is lost/s);
  await go("Entities").then(() => shows(/The store is failing.*call shipped\s+\S+\s+[1-9]\d* of/s));
  await postgres().start();
  await go("Overview");
  await expect.poll(() => page.locator("main").innerText(), soon).not.toMatch(/store down|network|node lost/);

  await page.context().clearCookies();
  await shows("or your login", page.getByRole("alert"));
});
