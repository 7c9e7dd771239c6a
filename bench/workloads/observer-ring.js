// A ring of `size` processes makes about `count` hops, with the observer's table open in Chromium and without.
import { chromiumUnavailable } from "../../test/support/chromium.js";
import { figure } from "../meters.js";
import { withBrowser } from "./observer-page.js";
import { leader } from "./ring.js";
import { inGenerator } from "./shared.js";

const timeRing = (prepare) => (sizes) =>
  withBrowser((page, url) => inGenerator(leader, { ...sizes, onBuilt: () => prepare(page, url) }));

export default {
  title: ({ size }) => `a hop in a ring of ${figure(size)} processes, while it is observed`,
  unit: "ns",
  size: 1_000_000,
  count: 40_000_000,
  grows: "size",
  sides: {
    "page open": timeRing(async (page, url) => {
      await page.goto(`${url}#processes/sort=activity`);
      await page.locator("tbody tr").first().waitFor();
    }),
    "no page": timeRing(async () => {}),
  },
  targets: [{ peer: "no page", times: 0.9 }],
  unavailable: chromiumUnavailable,
};
