import { Observer } from "beamish/observer";
import { launchChromium } from "../../test/support/chromium.js";

/** Runs `use` with a browser that has no page open yet, and the observer's address. */
export async function withBrowser(use) {
  const observer = await Observer.start();
  const browser = await launchChromium();
  try {
    return await use(await browser.newPage(), observer.url);
  } finally {
    await browser.close();
    await observer.stop();
  }
}
