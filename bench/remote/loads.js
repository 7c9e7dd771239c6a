// What is measured on a counter from counters.js. Its thread is new each time, so each load first warms it up.
import { check, stopwatch } from "../meters.js";

async function calls(counter, count, before) {
  for (let n = 1; n <= count; n++) check(await counter.add(1), before + n);
}

/** In bursts of `size`, each followed by a call, so that no side gains by letting a queue grow. */
async function casts(counter, count, before, size) {
  for (let sent = 0; sent < count; ) {
    for (const end = Math.min(sent + size, count); sent < end; sent++) counter.bump(1);
    check(await counter.add(0), before + sent);
  }
}

const timed =
  (load) =>
  (open) =>
  async ({ size, count }) => {
    const counter = await open();
    const warmUp = Math.ceil(count / 2);
    await load(counter, warmUp, 0, size);
    const elapsed = stopwatch();
    await load(counter, count, warmUp, size);
    const ns = elapsed(count);
    await counter.close();
    return ns;
  };

export const timeCalls = timed(calls);
export const timeCasts = timed(casts);
