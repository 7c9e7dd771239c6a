import { expect, test } from "vitest";
import { answerTo } from "../../examples/chat/src/model.ts";
import { startChat } from "../demos/chat.ts";
import { sharedPostgres } from "../durability/support.ts";
import { looks, screenshot, sharedBrowser } from "./support.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const soon = { timeout: 30_000 };
const postgres = sharedPostgres();
const openPage = sharedBrowser();

async function visit(url: string, pageOptions = {}) {
  const page = await openPage(url, pageOptions);
  const answer = page.locator(".answer").last();
  const text = () => answer.locator(".text").textContent();
  const lastNumber = async (locator) => Number(/\d+$/.exec(await locator.last().textContent())[0]);
  return {
    page,
    answer,
    text,
    async send(message: string) {
      await page.getByRole("textbox", { name: "Message" }).fill(message);
      await page.keyboard.press("Enter");
    },
    async grows() {
      const { length } = await text();
      await expect.poll(async () => (await text()).length, soon).toBeGreaterThan(length + 20);
    },
    ends: () => expect.poll(() => answer.getAttribute("aria-busy"), soon).toBe("false"),
    /** The pids of the replica that runs the job, and of the one that serves the stream. */
    writer: () => lastNumber(answer.locator(".writers span")),
    server: () => lastNumber(page.locator("#status.live")),
  };
}

const onPostgres = async (...args: string[]) =>
  startChat("--postgres", await postgres().newDatabase(), "--nodes", "3", ...args);

test("an answer streams on through the kills of its replicas and a reload, until it is stopped", async () => {
  const chat = await onPostgres();
  const { page, answer, text, send, grows, ends, writer, server } = await visit(chat.url);
  const whole = answerTo("Count to 1000");
  async function isStillRight() {
    await grows();
    const shown = await text();
    expect(shown).toBe(whole.slice(0, shown.length));
  }
  /** Each kill must hit one role alone, and the balancer picks at random. */
  async function separateRoles() {
    while ((await server()) === (await writer())) await page.reload();
  }
  await send("Count to 1000");
  await isStillRight();

  await separateRoles();
  const [firstWriter, firstServer] = [await writer(), await server()];
  process.kill(firstWriter, "SIGKILL");
  await expect.poll(writer, soon).not.toBe(firstWriter);
  await isStillRight();
  expect(await server()).toBe(firstServer);

  await separateRoles();
  const secondServer = await server();
  const reconnection = page.waitForRequest(/api\/events/);
  process.kill(secondServer, "SIGKILL");
  await expect.poll(server, soon).not.toBe(secondServer);
  await isStillRight();
  expect(await (await reconnection).headerValue("last-event-id")).toMatch(/^\d+$/);

  // By now the answer is longer than a page of history.
  await expect.poll(text, soon).toContain(" 120 ");
  await page.reload();
  await isStillRight();

  const other = await visit(chat.url);
  await page.getByRole("button", { name: "Stop" }).click();
  await Promise.all([ends(), other.ends()]);
  const stoppedAt = await text();
  expect(await answer.innerText()).toContain("Stopped");
  expect(whole.startsWith(stoppedAt) && stoppedAt !== whole).toBe(true);
  await page.waitForTimeout(500);
  await page.reload();
  expect([await text(), await other.text()]).toEqual([stoppedAt, stoppedAt]);
  expect(await page.getByRole("button", { name: "Stop" }).count()).toBe(0);
});

test("under --chaos, an answer arrives whole", async () => {
  const chat = await onPostgres("--chaos");
  const { send, text, ends } = await visit(chat.url);
  await send("Count to 150");
  await ends();
  expect(await text()).toBe(answerTo("Count to 150"));
  chat.child.kill("SIGINT");
  const report = JSON.parse((await chat.done).stdout);
  expect(report).toMatchObject({ store: "PostgreSQL", replicas: 3 });
  expect(report.kills).toBeGreaterThan(0);
});

test("a message whose reply is lost is sent again, and appears once", async () => {
  const { page, send } = await visit((await startChat()).url);
  let attempts = 0;
  await page.route(/api\/say/, async (route) => {
    const response = await route.fetch();
    await (++attempts === 1 ? route.abort() : route.fulfill({ response }));
  });
  await page.getByLabel("Ask the assistant").uncheck();
  await send("one");
  await send("two");
  await expect.poll(() => attempts, soon).toBe(3);
  await expect.poll(() => page.locator(".message .text").allTextContents(), soon).toEqual(["one", "two"]);
});

test("history is loaded a page at a time as the reader scrolls, who keeps their place", async () => {
  const chat = await startChat();
  const texts = Array.from({ length: 250 }, (_, n) => `Message ${n + 1}`);
  for (const text of texts) await chat.post("say", { id: text, name: "Ada", text });
  const { page } = await visit(chat.url);
  const shown = () => page.locator("#messages .text").allTextContents();
  const heightOf = async (text: string) => (await page.getByText(text, { exact: true }).first().boundingBox()).y;
  await expect.poll(shown, soon).toEqual(texts.slice(150));
  expect(await heightOf("Message 250")).toBeLessThan(page.viewportSize().height);

  for (const [top, from] of [
    ["Message 151", 50],
    ["Message 51", 0],
  ]) {
    const before = await page.evaluate(() => {
      document.querySelector("#scroller").scrollTop = 0;
      return document.querySelector("#messages .text").getBoundingClientRect().y;
    });
    await expect.poll(shown, soon).toEqual(texts.slice(from));
    expect(Math.abs((await heightOf(top)) - before)).toBeLessThan(2);
  }
  const before = await heightOf("Message 51");
  await chat.post("say", { id: "new", name: "Ada", text: "New" });
  await expect.poll(shown, soon).toEqual([...texts, "New"]);
  expect(await heightOf("Message 51")).toBe(before);
  expect(await page.getByText("This is where the room begins").isVisible()).toBe(true);
});

test.each(looks)("markup stays text, and the page fits a %s window", async (size, pageOptions) => {
  const chat = await startChat();
  const { page, send, text, grows } = await visit(chat.url, pageOptions);
  await chat.post("say", { id: "1", name: "Ada", text: "Is this the room that can't be killed?" });
  await send("How does this work?");
  await expect.poll(text, soon).toContain("So try to break me");
  await screenshot(page, `chat-${size}`);

  await page.getByLabel("Your name").fill(MARKUP);
  await page.getByLabel("New room").fill(MARKUP);
  await page.keyboard.press("Enter");
  await expect.poll(() => page.locator("nav [aria-current]").textContent(), soon).toBe(MARKUP);
  const message = `${MARKUP} ${"w".repeat(300)}`;
  await send(message);
  await grows();
  await expect.poll(text, soon).toContain(MARKUP);
  const shown = await page.locator("h1, #messages .message:not(.answer) :is(.name, .text)").allTextContents();
  expect(shown).toEqual([MARKUP, MARKUP, message]);
  expect(await page.locator("img[src=x]").count()).toBe(0);
  for (const element of ["html", "#scroller"]) {
    expect(await page.locator(element).evaluate((box) => box.scrollWidth <= box.clientWidth), element).toBe(true);
  }
  await screenshot(page, `chat-markup-${size}`);
});
