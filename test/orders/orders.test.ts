import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { sqliteStore } from "beamish/entities";
import { expect, onTestFinished, test } from "vitest";
import { Database, newFile, querySqlite } from "../../packages/entities/test/support.ts";
import { checkListing } from "./support.ts";

test("the view lists orders by status, newest first, from the index and with no sort", async () => {
  const file = newFile();
  const listing = await checkListing(sqliteStore(file), "sqlite.sql", (sql) => querySqlite(file, sql));
  const database = new Database(file);
  onTestFinished(() => void database.close());
  const plan = database.prepare(`EXPLAIN QUERY PLAN ${listing}`).all();
  expect(plan.map(({ detail }) => detail)).toEqual([expect.stringMatching(/^SEARCH .* INDEX orders_by_status /)]);
});

test("the example runs", async () => {
  const args = ["--import", "tsx", "examples/orders/src/main.ts"];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: new URL("../..", import.meta.url) });
  expect(stdout.trim().split("\n")).toEqual([
    "Teapots left: 2",
    "paid, newest first: mike, ada",
    "failed, newest first: joe",
    "sold_out, newest first: robert",
  ]);
});
