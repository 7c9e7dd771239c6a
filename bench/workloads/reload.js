// A server in a file of about `size` bytes is edited and reloaded `count` times. Node never frees the old modules.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { reload } from "beamish/otp";
import { check, figure, liveBytes } from "../meters.js";

function source(size, edit) {
  const handlers = Array.from(
    { length: size / 50 },
    (_, n) => `add${n}: (ctx, by) => (ctx.state += by * ${n + 1000}),`,
  );
  return `import { defineServer } from ${JSON.stringify(import.meta.resolve("beamish/otp"))};
    export const Counter = defineServer({ name: "Counter", init: () => 0, calls: { edit: () => ${edit},
      ${handlers.join("\n    ")} } });`;
}

async function weigh({ size, count }) {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  const file = join(folder, "counter.mjs");
  writeFileSync(file, source(size, -1));
  const counter = await (await import(pathToFileURL(file).href)).Counter.start();
  const edit = async (n) => {
    writeFileSync(file, source(size, n));
    await reload(file);
    check(await counter.call("edit"), n);
  };
  await edit(0);
  const before = await liveBytes();
  const began = performance.now();
  for (let n = 1; n <= count; n++) await edit(n);
  const ms = (performance.now() - began) / count;
  const value = ((await liveBytes()) - before) / count;
  rmSync(folder, { recursive: true });
  return { value, details: { "ms a reload": ms } };
}

export default {
  title: ({ size }) => `the heap that a reload of a file of ${figure(size)} bytes keeps`,
  unit: "bytes",
  size: 5000,
  count: 200,
  grows: "size",
  sides: { Beamish: weigh },
  untimed: true,
  targets: [],
};
