import { mkdirSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { chromiumUnavailable, launchChromium } from "../support/chromium.js";

export const soon = { timeout: 30_000 };
export const SIZES = {
  wide: { viewport: { width: 1200, height: 720 }, colorScheme: "light" },
  narrow: { viewport: { width: 380, height: 760 }, colorScheme: "dark" },
};

/** Whether the page, or a table in it, is wider than the window. A trace is a drawing, and may be. */
const OVERFLOWS = `[document.documentElement, ...document.querySelectorAll(".scroll:has(table)")]
  .some((box) => box.scrollWidth > box.clientWidth)`;

/** One browser for the tests of a file. Gives the way to open a page. */
export function sharedBrowser() {
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  beforeAll(async () => {
    const obstacle = chromiumUnavailable();
    if (obstacle) throw new Error(obstacle);
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  /** Fails the test if the page throws, breaks its policy, or asks anything of another origin. */
  return async function openPage(url: string, pageOptions = {}) {
    const page = await browser.newPage(pageOptions);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    page.on(
      "request",
      (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    const go = (view: string) => page.getByRole("navigation").getByRole("link", { name: view }).click();
    const shows = (text: string | RegExp, where = page.locator("main")) =>
      expect.poll(() => where.innerText(), soon)[typeof text === "string" ? "toContain" : "toMatch"](text);
    const card = (title: string) =>
      page.locator("section", { has: page.getByRole("heading", { name: title, exact: true }) });

    /** With SCREENSHOTS set to a folder, this leaves a picture of the view there. */
    async function check(view: string, text: string | RegExp, { fullPage = false } = {}) {
      await shows(text);
      const folder = process.env.SCREENSHOTS;
      if (folder !== undefined) {
        mkdirSync(folder, { recursive: true });
        const size = page.viewportSize().width < 500 ? "narrow" : "wide";
        await page.screenshot({ path: `${folder}/${view}-${size}.png`, fullPage });
      }
      expect(await page.evaluate(OVERFLOWS), view).toBe(false);
    }
    return { page, go, shows, card, check };
  };
}
