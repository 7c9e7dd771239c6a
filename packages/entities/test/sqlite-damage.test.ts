import { readFileSync, writeFileSync } from "node:fs";
import { defineEntity, Entities, sqliteStore } from "beamish/entities";
import { expect, onTestFinished, test, vi } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { codeOf, newFile, querySqlite, styles, until } from "./support.ts";

const logs = freshRuntime();

const PAGE = 4096;
/** Four to a shard, so that each has neighbours there. */
const KEYS = Array.from({ length: 256 }, (_, index) => `key-${index}`);
/** Long enough that no two rows share a page. */
const filler = (name) => `<${name}>`.padEnd(2500, ".");

function define(style = styles.plain) {
  const ticks = [];
  const Note = defineEntity({
    name: "Note",
    init: () => ({ count: 0, text: "" }),
    calls: {
      count: style((ctx) => ctx.state.count),
      add: style((ctx) => ++ctx.state.count),
      write: (ctx, text) => (ctx.state.text = text),
      run: (ctx, handler) => handler(ctx),
    },
    casts: {
      tick(ctx) {
        ticks.push(ctx.key);
        ctx.state.count++;
      },
    },
  });
  return { Note, ticks };
}

/** Fills a file, overwrites the head of each page that holds `text`, and starts on what is left. */
async function damaged(Note, fill, text, sql = "") {
  const path = newFile();
  const start = () => Entities.start({ store: sqliteStore(path), entities: [Note] });
  const first = await start();
  // All are loaded first, so that their rows are written in the keys' order.
  await Promise.all(KEYS.map((key) => Note.at(key).call("count")));
  await Promise.all(KEYS.map((key) => fill(Note.at(key), key)));
  await first.stop();
  querySqlite(path, `${sql}; PRAGMA wal_checkpoint(TRUNCATE)`);
  const bytes = readFileSync(path);
  expect(bytes.includes(text)).toBe(true);
  for (let at = bytes.indexOf(text); at !== -1; at = bytes.indexOf(text, at + 1)) {
    bytes.fill(0xff, at - (at % PAGE), at - (at % PAGE) + 8);
  }
  writeFileSync(path, bytes);
  await start();
  return path;
}

/** Asks all at once, so that they share reads and commits. Gives the code of each that fails. */
async function failures(ask, keys = KEYS) {
  const codes = await Promise.all(keys.map(async (key) => [key, await codeOf(ask(key))]));
  return Object.fromEntries(codes.filter(([, code]) => code !== "no error"));
}

const writeState = (note, key) => note.call("write", filler(key));
const setTimer = (note, key) => note.call("run", (ctx) => ctx.setTimer("tick", 1e9, "tick", filler(key)));
const ALL_DUE = "UPDATE beamish_casts SET due = due - 1e9";

test.each(Object.keys(styles))("a key whose state is on a damaged page fails alone (%s)", async (style) => {
  const { Note } = define(styles[style]);
  await damaged(Note, writeState, "<key-100>");
  for (const _round of [1, 2]) {
    expect(await failures((key) => Note.at(key).call("add"))).toEqual({ "key-100": "unreadable" });
  }
  expect(await Note.at("key-101").call("count")).toBe(2);
  expect(logs.filter(({ msg }) => msg.includes("has a damaged page, and"))).toHaveLength(1);
  expect(logs.filter(({ msg }) => msg.includes("is failing"))).toEqual([]);
});

test("a cast to a damaged key is kept as it is", async () => {
  const { Note, ticks } = define();
  const path = await damaged(Note, writeState, "<key-100>");
  await Note.at("key-100").cast("tick");
  expect(await codeOf(Note.at("key-100").call("count"))).toBe("unreadable");
  expect(querySqlite(path, "SELECT key, attempts FROM beamish_casts")).toEqual([{ key: "key-100", attempts: 0 }]);
  expect(ticks).toEqual([]);
});

test.each(["key-100", "key-255"])("a timer on a damaged page, of %s, stops no distant key's timer", async (lost) => {
  const { Note, ticks } = define();
  await damaged(Note, setTimer, `<${lost}>`, ALL_DUE);
  await until(() => new Set(ticks).size === KEYS.length - 1);
  expect(ticks).not.toContain(lost);
  // To delete a row, SQLite may rearrange the pages on either side of its own.
  const failed = await failures((key) => Note.at(key).call("count"));
  expect(failed[lost]).toBe("unreadable");
  expect(new Set(Object.values(failed))).toEqual(new Set(["unreadable"]));
  expect(Object.keys(failed).length).toBeLessThanOrEqual(5);
  for (const key of KEYS.filter((key) => !(key in failed))) expect(await Note.at(key).call("count")).toBe(1);
});

test("a key that meets a damaged page after it was loaded fails alone, and no call overtakes its casts", async () => {
  const { Note, ticks } = define();
  await damaged(Note, setTimer, "<key-100>");
  // Its timer isn't read until it is due.
  expect(await Note.at("key-100").call("count")).toBe(0);
  const realNow = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => realNow() + 1e9);
  onTestFinished(() => clock.mockRestore());
  await Note.at("key-100").cast("tick");
  const failed = await failures((key) => Note.at(key).call("count"), KEYS.slice(100, 101).concat(KEYS.slice(0, 50)));
  expect(failed).toEqual({ "key-100": "unreadable" });
  expect(ticks).not.toContain("key-100");
  expect(logs.filter(({ msg }) => msg.includes("is failing"))).toEqual([]);
});

test("a request whose first reply is on a damaged page fails alone, and isn't applied again", async () => {
  const { Note, ticks } = define();
  const add = (note, key) => note.call("run", (ctx) => ++ctx.state.count && filler(key), { id: "once" });
  await damaged(Note, add, "<key-100>");
  expect(Object.keys(await failures((key) => add(Note.at(key), key)))).toEqual(["key-100"]);
  await expect(Note.at("key-100").cast("tick", undefined, { id: "once" })).rejects.toThrow("damaged page");
  expect(await Note.at("key-100").call("count")).toBe(1);
  expect(ticks).toEqual([]);
});

test("an expired reply on a damaged page is reported as damage, and not as an outage", async () => {
  const { Note } = define();
  const fill = (note, key) => note.call("run", () => filler(key), { id: "once" });
  await damaged(Note, fill, "<key-100>", "UPDATE beamish_replies SET expires_at = 1");
  await until(() => logs.length > 0);
  expect(await failures((key) => Note.at(key).call("add"))).toEqual({});
  expect(logs.map(({ msg }) => msg)).toEqual([expect.stringContaining("has a damaged page, and")]);
});

test("keys whose writes meet a damaged page fail alone, and the others of the commit are applied once", async () => {
  const { Note } = define();
  // New rows go on the table's last page.
  await damaged(Note, writeState, "<key-255>");
  const [old, fresh] = [KEYS.slice(0, 200), ["new-1", "new-2", "new-3"]];
  for (const _round of [1, 2, 3]) {
    const failed = await failures((key) => Note.at(key).call("add"), [...fresh, ...old]);
    expect(failed).toEqual({ "new-1": "unreadable", "new-2": "unreadable", "new-3": "unreadable" });
  }
  expect(new Set(await Promise.all(old.map((key) => Note.at(key).call("count"))))).toEqual(new Set([3]));
});

test("a stored cast whose write meets a damaged page waits, and isn't run again and again", async () => {
  const { Note, ticks } = define();
  const path = await damaged(Note, writeState, "<key-255>");
  await Note.at("new").cast("tick");
  await until(() => ticks.length > 0);
  expect(await failures((key) => Note.at(key).call("add"), ["new", ...KEYS.slice(0, 200)])).toEqual({
    new: "unreadable",
  });
  expect(ticks).toEqual(["new"]);
  expect(querySqlite(path, "SELECT key FROM beamish_casts")).toEqual([{ key: "new" }]);
});

test("a new cast that meets a damaged page fails no key of another shard", async () => {
  const { Note } = define();
  const path = await damaged(Note, setTimer, "<key-255>");
  const sql =
    "SELECT key FROM beamish_casts WHERE id <= 200 AND shard <> (SELECT shard FROM beamish_casts WHERE id = 1)";
  const others = querySqlite(path, sql).map(({ key }) => key);
  const ask = (key) => (key === "key-0" ? Note.at(key).cast("tick") : Note.at(key).call("add"));
  expect(await failures(ask, ["key-0", ...others])).toEqual({ "key-0": "unavailable" });
  expect(new Set(await Promise.all(others.map((key) => Note.at(key).call("count"))))).toEqual(new Set([1]));
});
