/** Follows the tutorial in order: it saves each file, applies each diff, runs each command, and compares what is shown. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../support/free-port.js";
import { extractBlocks } from "./blocks.ts";
import { compile, newScratch, registerTsx, root } from "./compiler.ts";

function applyDiff(files: Map<string, string>, diff: string): string {
  const [header, ...lines] = diff.trimEnd().split("\n");
  const name = header.slice(" // ".length);
  const without = (mark: string) =>
    lines.flatMap((line) => (line.startsWith(mark) ? [] : [`${line.slice(1)}\n`])).join("");
  const parts = files.get(name).split(without("+"));
  expect(parts, `the place of a diff in ${name}`).toHaveLength(2);
  files.set(name, parts.join(without("-")));
  return name;
}

/** The lines must come in order, with anything between them, and anything for each "…". */
function patternOf(shown: string): RegExp {
  const lines = shown
    .trimEnd()
    .split("\n")
    .map((line) => line.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replaceAll("…", ".*"));
  return new RegExp(lines.map((line) => `^${line}$`).join("[^]*"), "m");
}

test("each step of the tutorial type-checks, runs, and shows what the page says", { timeout: 180_000 }, async () => {
  const scratch = newScratch();
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  const page = readFileSync(join(root, "docs/tutorial.md"), "utf8").replaceAll("3000", String(await freePort()));
  const files = new Map<string, string>();
  const versions = [];
  let output = "";
  let service: { log: string; stop(): Promise<void> } | undefined;

  async function runFile(file: string) {
    await service?.stop();
    const child = spawn(process.execPath, ["--import", registerTsx, file], {
      cwd: scratch,
      env: { ...process.env, FORCE_COLOR: "0" },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const closed = once(child, "close");
    const running = {
      log: "",
      stop: async () => void (child.kill("SIGINT") && expect(await closed).toEqual([0, null])),
    };
    child.stdout.on("data", (text) => (output += text));
    child.stderr.on("data", (text) => (running.log += text));
    if (file === "main.ts") service = running;
    else await closed;
  }

  for (const { language, code, fileName, line } of extractBlocks(page, ["ts", "diff", "sh", "text"])) {
    if (language === "text") {
      await expect
        .poll(() => output, { timeout: 20_000, message: `the output at line ${line}` })
        .toMatch(patternOf(code));
    } else if (language !== "sh") {
      const name = language === "diff" ? applyDiff(files, code) : fileName;
      if (language === "ts") files.set(name, code);
      writeFileSync(join(scratch, name), files.get(name));
      if (name === "show.ts" && service) await expect.poll(() => service.log, { timeout: 20_000 }).toContain("Show");
    } else if (code.startsWith("curl")) {
      output = await (await fetch(`http://${code.trim().split(" ").at(-1)}`, { method: "POST" })).text();
    } else if (code.startsWith("npx tsx")) {
      output = "";
      await runFile(code.trim().split(" ").at(-1));
      mkdirSync(join(scratch, `line-${line}`));
      for (const [name, text] of files) writeFileSync(join(scratch, `line-${line}`, name), text);
      versions.push(...[...files.keys()].map((name) => join(scratch, `line-${line}`, name)));
    }
  }
  await service.stop();
  const typeErrors = compile(versions);
  expect(versions.flatMap((path) => typeErrors(path, path))).toEqual([]);
});
