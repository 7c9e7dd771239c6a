import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { run, start, startOnTerminal } from "./beamish.ts";

test("with no arguments it lists the demos", async () => {
  const { status, stdout } = await run();
  expect(status).toBe(0);
  expect(stdout).toMatch(/ring .*\n.*fanout /);
});

test.each([
  ["ring", "--crash K"],
  ["fanout", "--crash-rate P"],
])("%s --help lists the demo's flags and the common ones", async (demo, flag) => {
  const { status, stdout } = await run(demo, "--help");
  expect(status).toBe(0);
  for (const text of [`Usage: beamish ${demo}`, flag, "--json"]) expect(stdout).toContain(text);
});

test.each([
  [["rong"], 'unknown demo "rong"'],
  [["toString"], 'unknown demo "toString"'],
  [["ring", "--lapz", "3"], "unknown flag --lapz"],
  [["ring", "--constructor"], "unknown flag --constructor"],
  [["ring", "12"], 'unexpected argument "12"'],
  [["ring", "--laps"], "--laps expects a whole number from 1 to 1,000,000,000, got nothing"],
  [["ring", "--laps", "--json"], 'got "--json"'],
  [["ring", "--laps="], 'got ""'],
  [["ring", "--laps", "1.5"], 'got "1.5"'],
  [["ring", "--laps", "1,5"], 'got "1,5"'],
  [["ring", "--laps", "0x10"], 'got "0x10"'],
  [["ring", "--laps", "a\nb\x1b[2J"], String.raw`got "a\x0ab\x1b[2J"`],
  [["ring", "--processes", "0"], 'got "0"'],
  [["ring", "--processes", "-1"], 'got "-1"'],
  [["ring", "--processes", "1e12"], 'got "1e12"'],
  [["ring", "--processes", "5", "--crash", "6"], "--crash expects a member from 1 to 5"],
  [["ring", "--json=yes"], "--json takes no value"],
  [["fanout", "--workers", "0"], "--workers expects"],
  [["fanout", "--crash-rate", "1.1"], "--crash-rate expects a number from 0 to 1"],
  [["fanout", "--crash-rate", ".6", "--hang-rate", ".6"], "add up to 1 at most"],
  [["fanout", "nonsense"], "expected an http or https URL"],
  [["fanout", "--jobs", "2", "http://127.0.0.1:1/"], "--jobs can't go with URLs"],
])("%j gets a one-line error and exit status 2", async (args, message) => {
  const { status, stdout, stderr } = await run(...args);
  expect(stderr).toMatch(/^beamish: .*\n$/);
  expect(stderr).toContain(message);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
});

test.each(["ring", "fanout --jobs 10", "hotswap", "bank --kill-every 0", "chat"])(
  "%s --observe serves a view until it is stopped",
  async (args) => {
    const { child, done } = start(...args.split(" "), "--observe");
    const [line] = await once(child.stderr, "data");
    const url = new URL(/^Open (\S+)/.exec(line)[1]);
    expect((await fetch(new URL(`/api/overview${url.search}`, url))).status).toBe(200);
    child.kill("SIGTERM");
    expect((await done).status).toBe(143);
  },
);

const hasScript = spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes("util-linux");

describe.runIf(hasScript || process.env.CI).each([
  ["ring --laps 1e9", /lap [1-9][\d,]* of 1,000,000,000 {2}\(q to stop\)/],
  ["fanout --jobs 5e6 --latency 20", /[1-9][\d,]* of 5,000,000 jobs, 0 failed {2}\(q to stop\)/],
])("on a terminal, %s", (args, progress) => {
  test.each([
    ["q", "q", 0],
    ["Ctrl-C", "\x03", 130],
  ])("shows progress, then erases it and reports on %s", async (_name, key, expected) => {
    const { child, shows, done } = startOnTerminal(args);
    await shows(progress);
    child.stdin.write(key);
    const { status, stdout } = await done;
    expect(stdout).toContain("\r\x1b[2KStopped.");
    expect(status).toBe(expected);
  });
});
