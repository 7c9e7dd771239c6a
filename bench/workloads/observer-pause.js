// The longest that the thread is held while Chromium goes through the views of `size` idle processes, which all are
// linked to one. Nothing else runs, so all of it is the observer's, or the garbage collector's on its account.
import { createHook } from "node:async_hooks";
import { spawn, spawnWith } from "beamish";
import { chromiumUnavailable } from "../../test/support/chromium.js";
import { figure, liveBytes } from "../meters.js";
import { withBrowser } from "./observer-page.js";
import { stopAll } from "./shared.js";

function* idler(self) {
  yield* self.receive();
}

/** Times each timer and each HTTP request. The sockets of the browser's driver are in this process too, and are left out. */
function watchSteps() {
  const watched = new Set();
  let [began, longest] = [0, 0];
  const hook = createHook({
    init(id, type) {
      if (type === "Timeout" || type === "HTTPINCOMINGMESSAGE") watched.add(id);
    },
    before(id) {
      if (watched.has(id)) began = performance.now();
    },
    after(id) {
      if (watched.has(id)) longest = Math.max(longest, performance.now() - began);
    },
  }).enable();
  return () => hook.disable() && longest;
}

async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

const measure = ({ size }) =>
  withBrowser(async (page, url) => {
    const hub = spawn(idler);
    for (let n = 1; n < size; n++) spawnWith({ link: hub, label: `idler ${n}` }, idler);
    await liveBytes();
    const stop = watchSteps();
    const shown = (text) => page.getByText(text).first().waitFor();
    const click = (name) => page.getByRole("link", { name }).first().click();
    await page.goto(url);
    await shown("Worth a look");
    await click("Trees").then(() => shown("No supervisor"));
    const table = await timed(() => click("Processes").then(() => shown(String(hub))));
    const detail = await timed(() => click(String(hub)).then(() => shown("Messages taken")));
    await click("Processes");
    const last = `idler ${size - 1}`;
    const search = await timed(() =>
      page
        .getByRole("searchbox")
        .fill(last)
        .then(() => shown(last)),
    );
    const value = stop();
    stopAll([hub]);
    return { value, details: { "table, ms": table, "one process, ms": detail, "search, ms": search } };
  });

export default {
  title: ({ size }) => `the observer's longest step, on ${figure(size)} processes`,
  unit: "ms",
  size: 1_000_000,
  count: 1,
  grows: "size",
  sides: { Beamish: measure },
  targets: [{ atMost: 20 }],
  untimed: true,
  unavailable: chromiumUnavailable,
};
