import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, inject, onTestFinished } from "vitest";
import { extractBlocks } from "../docs/blocks.ts";

export const project: string = inject("project");
export const page: string = readFileSync(new URL("../../docs/where-it-runs.md", import.meta.url), "utf8");

/** A program and its first arguments. */
export type Command = readonly [string, ...string[]];

export const bin = (name: string): string => join(project, "node_modules/.bin", name);
/** The Node that runs these tests, and the newest that we support. */
export const NODES: Record<string, Command> = { "this Node": [process.execPath], "Node 26": [bin("node")] };

/** What `storesOnFirstUse` gives when nothing leaks. */
export const NO_LEAK = { request: "request", processes: ["none", "none", "none", "none"] };

// Vitest's own NODE_ENV and NODE_PATH would change what the tools do, and what they can find.
const { NODE_ENV: _mode, NODE_PATH: _path, ...inherited } = process.env;
const env = {
  ...inherited,
  NO_COLOR: "1",
  DO_NOT_TRACK: "1",
  DENO_NO_UPDATE_CHECK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
};

/** Gives a program's output, once it has ended by itself with status 0. */
export function run([file, ...args]: Command, cwd = project): Promise<{ stdout: string; stderr: string }> {
  return new Promise((resolve, reject) => {
    execFile(file, args, { cwd, env, timeout: 240_000, killSignal: "SIGKILL" }, (error, stdout, stderr) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve({ stdout, stderr }),
    );
  });
}

export async function json(command: Command, cwd = project): Promise<unknown> {
  return JSON.parse((await run(command, cwd)).stdout);
}

export interface Server {
  get(path: string): Promise<string>;
  output(): string;
}

/** Runs a server until the test ends. It must print its loopback URL, and the word "Ready". */
export async function serve([file, ...args]: Command, cwd: string): Promise<Server> {
  // In a process group of its own, so that its workers end with it.
  const child = spawn(file, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exit = once(child, "exit");
  onTestFinished(async ({ task }) => {
    if (task.result?.state === "fail") console.error(output);
    if (child.exitCode === null) process.kill(-(child.pid as number), "SIGKILL");
    await exit;
  });
  await expect.poll(() => output).toContain("Ready");
  const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(output) as RegExpExecArray;
  return { get: async (path) => (await fetch(origin + path)).text(), output: () => output };
}

/** A fresh copy of one of the project's apps, with the hot-reloading recipe from the docs as its `counter.ts`. */
export function appWithRecipe(name: string): string {
  const folder = mkdtempSync(join(project, `${name}-`));
  cpSync(join(project, name), folder, { recursive: true });
  const recipe = extractBlocks(page).find(({ fileName }) => fileName === "counter.ts");
  writeFileSync(join(folder, "counter.ts"), recipe?.code as string);
  return folder;
}

export interface Visit {
  readonly text: string;
  readonly pid: string;
  readonly processes: number;
}

async function editReply(file: string, word: string): Promise<void> {
  // Vite's watcher drops a change that comes right after another.
  await setTimeout(500);
  // By a rename, so that no tool reads the file half written.
  writeFileSync(`${file}.new`, readFileSync(file, "utf8").replace(/`\w+ \$/, `\`${word} $`));
  renameSync(`${file}.new`, file);
}

/** Edits the recipe twice. Every way to visit must get the new code from the one process, which misses no count. */
export async function expectHotReloading(app: string, ways: (() => Promise<Visit>)[]): Promise<void> {
  let count = 0;
  let firstPid: string | undefined;
  for (const word of ["Visit", "Guest", "Caller"]) {
    if (count > 0) await editReply(join(app, "counter.ts"), word);
    for (const visit of ways) {
      const deadline = Date.now() + 60_000;
      let seen: Visit;
      do {
        await setTimeout(20);
        seen = await visit();
        firstPid ??= seen.pid;
        expect(seen).toEqual({ text: expect.stringMatching(` ${++count}$`), pid: firstPid, processes: 1 });
      } while (!seen.text.startsWith(word) && Date.now() < deadline);
      expect(seen.text).toBe(`${word} ${count}`);
    }
  }
}
