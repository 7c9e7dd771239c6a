/** A key's next process waits for the async turn that its last one died in. */

import { sendExit } from "beamish";
import { Entities, memoryStore } from "beamish/entities";
import { expect } from "vitest";
import { simulated } from "../../actors/test/virtual.ts";
import { Box, codeOf } from "./support.ts";

for (const [turnMs, pauseMs, began] of [
  [100, 0, 100],
  [60_000, 0, 1000],
  [60_000, 2000, 2000],
]) {
  simulated(`a call ${pauseMs} ms after a kill in a turn of ${turnMs} ms is run at ${began}`, async (sim) => {
    await Entities.start({ store: memoryStore(), entities: [Box] });
    const timeAt = (key) => Box.at(key).call("run", () => sim.now());
    const start = await timeAt("a");
    const die = async (ctx) => {
      await null;
      sendExit(ctx.self, "kill");
      await sim.sleep(turnMs);
    };
    expect(await codeOf(Box.at("a").call("run", die))).toBe("exited");
    expect((await timeAt("b")) - start).toBeLessThan(20);
    await sim.sleep(pauseMs);
    const waited = (await timeAt("a")) - start;
    expect(waited).toBeGreaterThanOrEqual(began);
    expect(waited).toBeLessThan(began + 40);
  });
}
