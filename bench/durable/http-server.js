// Counts the requests for each path, in entities on SQLite.
import { createServer } from "node:http";
import { join } from "node:path";
import { Entities, sqliteStore } from "beamish/entities";
import { Counter } from "./counter.js";

const [folder, port] = process.argv.slice(2);
await Entities.start({ store: sqliteStore(join(folder, "bench.db")), entities: [Counter] });
createServer(async (request, response) => response.end(`${await Counter.at(request.url).call("add")}`)).listen(
  Number(port),
  "127.0.0.1",
);
