/** In a file of its own, since the timers must be fake before Beamish is loaded, as they are after a setup file. */

import { expect, onTestFinished, test, vi } from "vitest";

test("timers that were faked before Beamish was loaded don't stop it", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { exited, spawn } = await import("beamish");
  const { Entities, memoryStore } = await import("beamish/entities");
  const { Box } = await import("./support.ts");
  const entities = await Entities.start({ store: memoryStore(), entities: [Box] });
  const box = Box.at("box");
  await box.cast("again", { left: 1, ms: 10 });
  while ((await box.call("get")).length < 2) await exited(spawn((self) => self.sleep(5)));
  expect(await box.call("get")).toEqual([1, 0]);
  await entities.stop();
});
