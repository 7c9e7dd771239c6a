import { fork } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { startNatsServer } from "../support/nats-server.js";
import { observerPages, SIZES, soon } from "./observer-page.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const openPage = observerPages();

async function startShop(settings = {}) {
  const shop = fork(new URL("shop.js", import.meta.url), [JSON.stringify(settings)], {
    execArgv: [],
    stdio: ["ignore", "pipe", "inherit", "ipc"],
  });
  onTestFinished(() => void shop.kill("SIGKILL"));
  return { shop, url: String(await once(shop.stdout, "data")).trim() };
}

async function open(settings = {}, pageOptions = {}) {
  const { shop, url } = await startShop(settings);
  const { page, go, shows, card, check } = await openPage(url, pageOptions);
  async function visit(name: string) {
    await go("Processes");
    await page.getByRole("searchbox").fill(name);
    await page.locator("[aria-busy=false] tbody tr", { hasText: name }).first().getByRole("link").first().click();
    await shows("Messages taken");
  }
  return { shop, url, page, go, shows, card, check, visit };
}

test("a crash and its restart appear", async () => {
  const { shop, page, go, shows } = await open();
  await go("Trees");
  const mailer = page.locator(".node", { hasText: "mailer" });
  const before = await mailer.innerText();
  for (const restarts of ["1 restart", "2 restarts"]) {
    shop.send("");
    await shows(restarts, mailer);
  }
  expect(await mailer.innerText()).not.toContain(/<0\.\d+>/.exec(before)[0]);
  await go("Crashes");
  const crash = page.locator("details", { hasText: "the order has no address" });
  await crash.locator("summary").click();
  await shows(/2×.*in cast "send".*at .*shop\.js.*Caused by Error: template/s, crash);
});

test("a stuck server is found by sorting, and by following what its callers wait for", async () => {
  const { page, go, shows, card } = await open();
  await shows(/ledger <0\.\d+> is busy with call "post" for/);
  await go("Processes");
  const first = page.locator("tbody tr").first();
  await page.getByRole("button", { name: "Messages/s" }).click();
  await shows(/^stock/, first);
  await page.getByRole("button", { name: "Mailbox" }).click();
  await shows(/^checkout.*\b39\b/s, first);
  await first.getByRole("link").first().click();
  await card("Callers")
    .getByRole("link", { name: /^customer 2 </ })
    .click();
  for (const next of ["checkout", "payments", "ledger"]) {
    await shows(new RegExp(`^Waits for\\s+${next}`), card("Waits for"));
    await card("Waits for").getByRole("link").first().click();
  }
  await shows(/^Process\s+ledger.*busy with call "post".*It ends at a promise/s);
});

test("large branches fold, and all of it works by keyboard", async () => {
  const { page, go, shows } = await open();
  await go("Trees");
  const shoppers = page.locator(".node", { hasText: "shopper" });
  await page.getByRole("button", { name: "288 more" }).press("Enter");
  await expect.poll(() => shoppers.count(), soon).toBe(201);
  await page.getByRole("button", { name: "dynamic, 300 children" }).press("Space");
  await expect.poll(() => shoppers.count(), soon).toBe(1);

  await page.keyboard.press("/");
  await page.locator("#search:focus").waitFor();
  await page.keyboard.type("ledger");
  await shows("1 process");
  for (let stop = 0; stop < 5; stop++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await shows("Messages taken");
  await page.goBack();
  expect(await page.getByRole("searchbox").inputValue()).toBe("ledger");
});

test("names, states, messages and errors stay text in every view", async () => {
  const { shop, page, go, shows, visit } = await open({ markup: MARKUP, showStates: true });
  const dialogs = [];
  page.on("dialog", (dialog) => dialogs.push(dialog.message()));
  async function showsMarkup() {
    await shows(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
  }
  shop.send(MARKUP);
  for (const view of ["Overview", "Crashes", "Entities"]) await go(view).then(showsMarkup);
  await visit("stock").then(showsMarkup);
  await go("Processes");
  await page.getByRole("searchbox").fill(MARKUP);
  await shows("2 processes");
  await page.locator("tbody tr", { hasText: "waiting for a message" }).getByRole("link").click();
  await showsMarkup();
  await page.getByRole("button", { name: "Trace" }).click();
  await shows(`send { type: '${MARKUP}' }`).then(showsMarkup);
  expect(dialogs).toEqual([]);
});

test("states and killing are off unless they are turned on", async () => {
  const guarded = await open();
  await guarded.visit("stock");
  await guarded.shows("Hidden.");
  expect(await guarded.page.getByRole("button", { name: "Kill" }).count()).toBe(0);

  const { page, go, shows, visit } = await open({ showStates: true, allowKill: true });
  await visit("payments");
  await shows("{ provider: 'acme' }");
  await visit("ledger");
  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Kill" }).click();
  await shows("It may have exited");
  await go("Trees");
  await shows("restart", page.locator(".node", { hasText: "ledger" }));
});

test("without the token there is neither a page nor data", async () => {
  const { url, page } = await open();
  for (const path of ["/", "/?token=wrong", "/api/overview", "/api/processes"]) {
    expect((await page.goto(new URL(path, url).href)).status()).toBe(401);
  }
});

test("the page says when the program is silent, gone, or another", async () => {
  const { shop, url, page, shows } = await open();
  const body = page.locator("body");
  await shows("Live", body);
  shop.kill("SIGSTOP");
  await shows(/isn't answering.*What you see is from/s, body);
  shop.kill("SIGCONT");
  await shows("Live", body);
  shop.kill("SIGKILL");
  await shows("The connection is lost", body);
  await startShop({ port: Number(new URL(url).port) });
  await shows("refuses this page's token", body);
});

test("it finds one process among a million", async () => {
  const { go, shows, visit } = await open({ idle: 1_000_000 });
  await go("Processes");
  await shows(/The first 200 of 1,000,\d+ processes/);
  await visit("<0.999999>");
  await shows("idler");
});

test.each(Object.entries(SIZES))("every view fits a %s window", async (_size, pageOptions) => {
  const nats = await startNatsServer();
  onTestFinished(() => nats.stop());
  const { shop, page, go, check, visit } = await open(
    { servers: nats.address, showStates: true, allowKill: true },
    pageOptions,
  );
  const folder = process.env.SCREENSHOTS;
  for (let crashes = folder ? 4 : 1; crashes > 0; crashes--) {
    shop.send("");
    if (folder) await page.waitForTimeout(8000);
  }
  await check("overview", "no address");
  await go("Trees").then(() => check("trees", "rest_for_one"));
  await go("Processes").then(() => check("processes", "checkout"));
  await go("Crashes");
  await page.locator("summary").first().click();
  await check("crashes", "Caused by");
  await go("Nodes").then(() => check("nodes", "of its lease left"));
  await go("Entities").then(() => check("entities", 'add("teapot")'));
  await visit("checkout").then(() => check("process", "ledger"));
  await visit("stock");
  await page.getByRole("button", { name: "Trace" }).click();
  await check("trace", "as it was full");
});
