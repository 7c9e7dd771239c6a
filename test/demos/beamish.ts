import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

function watch(child: ChildProcessWithoutNullStreams) {
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  const done = once(child, "close").then(([status]) => ({ status: status as number | null, ...output }));
  const shows = (pattern: RegExp) =>
    vi.waitUntil(() => pattern.test(output.stdout + output.stderr), { timeout: 20_000, interval: 20 });
  return { child, done, shows };
}

/** Starts the built command, with pipes for its standard streams. */
export const start = (...args: string[]) => watch(spawn(process.execPath, [cli, ...args]));

export const run = (...args: string[]) => start(...args).done;

export async function runJson(...args: string[]) {
  const { status, stdout, stderr } = await run(...args, "--json");
  return { status, stderr, report: JSON.parse(stdout) };
}

/** Starts it on a pseudo-terminal, through util-linux's `script`. All its output then arrives on stdout. */
export function startOnTerminal(args: string) {
  const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh", NODE: process.execPath, CLI: cli };
  return watch(spawn("script", ["-qec", `exec "$NODE" "$CLI" ${args}`, "/dev/null"], { env }));
}
