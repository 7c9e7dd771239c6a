import { postgresStore } from "beamish/entities";
import { expect, test } from "vitest";
import { checkListing } from "../orders/support.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();

test("the example's view lists orders by status, newest first, from the index and with no sort", async () => {
  const url = await postgres().newDatabase();
  const query = (sql) => queryPostgres(url, sql);
  const listing = await checkListing(postgresStore(url), "postgres.sql", query);

  // With a handful of rows, a scan would rightly win.
  await query(`INSERT INTO beamish_entities (type, key, version, state)
    SELECT 'Order', 'old-' || n, 1,
      json_build_object('status', CASE WHEN n % 10 = 0 THEN 'expired' ELSE 'paid' END, 'placedAt', n)
    FROM generate_series(1, 100000) n;
    ANALYZE beamish_entities`);
  for (const status of ["paid", "expired"]) {
    const [row] = await query(`EXPLAIN (ANALYZE, FORMAT JSON) ${listing.replace("paid", status)}`);
    expect(row["QUERY PLAN"][0].Plan).toMatchObject({
      "Node Type": "Limit",
      Plans: [{ "Node Type": "Index Scan", "Index Name": "orders_by_status", "Actual Rows": 20 }],
    });
  }
});
