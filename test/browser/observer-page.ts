import { expect } from "vitest";
import { looks, screenshot, sharedBrowser } from "./support.ts";

export const soon = { timeout: 30_000 };
export const SIZES = Object.fromEntries(looks);

/** Whether the page, or a table in it, is wider than the window. A trace is a drawing, and may be. */
const OVERFLOWS = `[document.documentElement, ...document.querySelectorAll(".scroll:has(table)")]
  .some((box) => box.scrollWidth > box.clientWidth)`;

/** Gives the way to open an observer's page, with the ways to find one's way about it. */
export function observerPages() {
  const open = sharedBrowser();
  return async (url: string, pageOptions = {}) => {
    const page = await open(url, pageOptions);
    const go = (view: string) => page.getByRole("navigation").getByRole("link", { name: view }).click();
    const shows = (text: string | RegExp, where = page.locator("main")) =>
      expect.poll(() => where.innerText(), soon)[typeof text === "string" ? "toContain" : "toMatch"](text);
    const card = (title: string) =>
      page.locator("section", { has: page.getByRole("heading", { name: title, exact: true }) });

    async function check(view: string, text: string | RegExp, { fullPage = false } = {}) {
      await shows(text);
      await screenshot(page, `${view}-${page.viewportSize().width < 500 ? "narrow" : "wide"}`, { fullPage });
      expect(await page.evaluate(OVERFLOWS), view).toBe(false);
    }
    return { page, go, shows, card, check };
  };
}
