/** The default log, at a terminal and elsewhere. */

import { expect, test } from "vitest";
import { program } from "./support.ts";

/** Each function is compiled under a file's name, which is all that a stack says of it. */
const crash = (isTerminal: boolean) =>
  program(`
    import { syncBuiltinESMExports } from "node:module";
    import tty from "node:tty";
    import { runInThisContext } from "node:vm";
    import { defineServer } from "beamish/otp";
    tty.isatty = () => ${isTerminal};
    syncBuiltinESMExports();
    const from = (filename, source) => runInThisContext(source, { filename });
    const query = from("/app/node_modules/db/index.js", "(function query() { throw new Error('no \\\\x1b[2Jrow') })");
    const load = from("/app/cluster.js", "(function load(next) { next() })");
    const bid = from("/srv/cluster/src/bids.ts", "(function bid(load, next) { load(next) })");
    const Auction = defineServer({ name: "Auction", init: () => ({ high: 20 }), calls: { bid: () => bid(load, query) } });
    await (await Auction.start()).call("bid", 10).catch(() => {});
  `).stderr;

test("at a terminal a crash is a few lines, with the user's own frames first and none of ours", () => {
  const text = crash(true);
  const lines = text.trimEnd().split("\n");
  expect(lines[0]).toMatch(/^\d\d:\d\d:\d\d error .*Auction.*row/);
  const frames = lines.filter((line) => line.startsWith("    at "));
  expect(frames.slice(0, 2)).toEqual([expect.stringContaining("at load"), expect.stringContaining("bids.ts")]);
  expect(frames.at(-1)).toContain("at query");
  expect(text).toMatch(/state: .*high.*20/);
  expect(text).not.toMatch(/packages[\\/]|node:|hostname/);
  expect([lines.length <= 10, text.includes("\x1b")]).toEqual([true, false]);
});

test("anywhere else it is one line of JSON", () => {
  expect(JSON.parse(crash(false))).toMatchObject({ level: 50, err: { stack: expect.stringContaining("at query") } });
});

test("at a terminal an error's causes, and the errors in an AggregateError, each get their own lines", () => {
  const { stderr } = program(`
    import { syncBuiltinESMExports } from "node:module";
    import tty from "node:tty";
    import { spawn } from "beamish";
    tty.isatty = () => true;
    syncBuiltinESMExports();
    spawn(() => { throw new Error("outer", { cause: new Error("db refused") }); });
    spawn(() => Promise.any([Promise.reject(new RangeError("first")), Promise.reject("second")]));
  `);
  expect(stderr).toMatch(/\n {4}caused by: Error: db refused\n {6}at /);
  expect(stderr).toMatch(/includes: RangeError: first\n.*includes: "second"/s);
  expect(stderr).not.toContain("outer: db refused");
});
