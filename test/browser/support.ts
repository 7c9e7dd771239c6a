import { mkdirSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { chromiumUnavailable, launchChromium } from "../support/chromium.js";

export const looks = [
  ["wide", { viewport: { width: 1200, height: 720 }, colorScheme: "light" }],
  ["narrow", { viewport: { width: 380, height: 760 }, colorScheme: "dark" }],
];

/**
 * One Chromium for the tests of a file. Gives the way to open a page, which fails its test if it throws, breaks its
 * policy, or asks anything of another origin.
 */
export function sharedBrowser() {
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  beforeAll(async () => {
    const obstacle = chromiumUnavailable();
    if (obstacle) throw new Error(obstacle);
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async (url: string, pageOptions = {}) => {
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
    return page;
  };
}

/** With SCREENSHOTS set to a folder, this leaves a picture there. */
export async function screenshot(page, name: string, options = {}) {
  const folder = process.env.SCREENSHOTS;
  if (folder === undefined) return;
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: `${folder}/${name}.png`, ...options });
}
