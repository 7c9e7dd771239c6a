// Counts the requests for each path, in entities on SQLite.
import { createServer } from "node:http";
import { join } from "node:path";
import * as build from "beamish/entities";
import { defineCounter } from "./counter.js";

const [folder, port, bytes] = process.argv.slice(2);
const Counter = defineCounter(build, "Counter", Number(bytes));
await build.Entities.start({ store: build.sqliteStore(join(folder, "bench.db")), entities: [Counter] });
createServer(async (request, response) => response.end(`${await Counter.at(request.url).call("add")}`)).listen(
  Number(port),
  "127.0.0.1",
);
