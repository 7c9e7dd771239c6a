// `size` idle servers are upgraded, `count` times. It gives the median time from `upgrade` until all may run again.
import { defineServer, upgrade } from "beamish/otp";
import { check, figure, stopwatch } from "../meters.js";

const counter = (version, migrate) =>
  defineServer({
    name: "Counter",
    version,
    migrate,
    init: () => ({ upgrades: 0, tags: ["a", "b"] }),
    calls: { read: (ctx) => [version, ctx.state.upgrades] },
  });

async function pause({ size, count }, migrate) {
  const First = counter(0);
  const servers = await Promise.all(Array.from({ length: size }, () => First.start()));
  const pauses = [];
  for (let version = 1; version <= count; version++) {
    const Next = counter(version, migrate);
    const elapsed = stopwatch();
    const { instances } = await upgrade(First, Next);
    pauses.push(elapsed(1) / 1e6);
    check(instances, size);
  }
  for (const server of servers) {
    check(String(await server.call("read")), String([count, migrate ? count : 0]));
    await server.stop();
  }
  return pauses.sort((a, b) => a - b)[count >> 1];
}

export default {
  title: ({ size }) => `the pause to upgrade ${figure(size)} servers`,
  unit: "ms",
  size: 10_000,
  count: 21,
  grows: "size",
  sides: {
    Beamish: (sizes) => pause(sizes, (old) => ({ ...old, upgrades: old.upgrades + 1 })),
    "Beamish, no migration": (sizes) => pause(sizes),
  },
  targets: [],
};
