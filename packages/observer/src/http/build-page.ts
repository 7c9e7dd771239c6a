/** Bundles the page. The build puts the result in this file's place, so the package needs none of these tools. */

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export async function buildPage(): Promise<{ readonly script: string; readonly style: string }> {
  const { Rolldown } = await import("tsdown");
  const folder = fileURLToPath(new URL("../../page", import.meta.url));
  const fileOf = (library: string, file: string): string =>
    readFileSync(join(dirname(createRequire(import.meta.url).resolve(`${library}/package.json`)), file), "utf8");
  const { output } = await Rolldown.build({
    input: join(folder, "main.tsx"),
    platform: "browser",
    tsconfig: join(folder, "tsconfig.json"),
    write: false,
    output: { format: "iife", minify: true },
  });
  const licences = ["preact", "uplot"].map((library) => `/*! ${library}\n${fileOf(library, "LICENSE")}*/\n`);
  return {
    script: licences.join("") + output[0].code,
    style: fileOf("uplot", "dist/uPlot.min.css") + readFileSync(join(folder, "style.css"), "utf8"),
  };
}
