/** How many slow steps run before the event loop is served. The steps are counted, so a busy machine can't fail this. */

import { type Self, send, spawn } from "beamish";
import { expect, test } from "vitest";
import { freshRuntime, settle } from "./support.ts";
import { STYLES } from "./virtual.ts";

freshRuntime();

/** Sends quick messages with 40 slow ones behind them, and gives the most of those that ran with no visit between. */
async function longestRun(play, quick) {
  let [run, longest] = [0, 0];
  function* script(self) {
    while (true) {
      if ((yield self.receive()) === "quick") continue;
      if (run++ === 0) setImmediate(() => (run = 0));
      longest = Math.max(longest, run);
      for (const end = performance.now() + 5; performance.now() < end; );
    }
  }
  const pid = spawn((self: Self) => play(script(self)));
  for (let n = 0; n < quick + 40; n++) send(pid, n < quick ? "quick" : "slow");
  await settle();
  return longest;
}

test.each(Object.entries(STYLES))("slow steps after thousands of quick ones each end a slice (%s)", async (_, play) => {
  for (let burst = 0; burst < 4; burst++) expect(await longestRun(play, 3000)).toBeLessThanOrEqual(4);
});

test("after a flood of quick steps, only the first burst of slow ones can share a reading of the clock", async () => {
  expect(await longestRun(STYLES.generator, 500_000)).toBeLessThanOrEqual(32);
  expect(await longestRun(STYLES.generator, 3000)).toBeLessThanOrEqual(4);
});
