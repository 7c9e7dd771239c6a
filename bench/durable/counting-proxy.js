// A way to a PostgreSQL server on loopback, which counts what passes.
import { once } from "node:events";
import { connect, createServer } from "node:net";

/** The client's messages that run SQL: Query, and Execute for a prepared statement. */
const RUNS_SQL = new Set(Buffer.from("QE"));

/** Gives a function to feed a client's bytes to. A message is a type and then a length, but the first has no type. */
function queryFinder(onQuery) {
  let unread = Buffer.alloc(0);
  let typeBytes = 0;
  return (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= typeBytes + 4) {
      const end = typeBytes + unread.readUInt32BE(typeBytes);
      if (unread.length < end) return;
      if (typeBytes > 0 && RUNS_SQL.has(unread[0])) onQuery();
      unread = unread.subarray(end);
      typeBytes = 1;
    }
  };
}

/** Gives the `url` to use in place of the database's, and the client's `totals`, which keep growing. */
export async function startCountingProxy(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port), noDelay: true };
  const totals = { queries: 0, written: 0, read: 0 };
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect(target);
    client.pipe(server).pipe(client);
    const findQueries = queryFinder(() => totals.queries++);
    client.on("data", (chunk) => {
      totals.written += chunk.length;
      findQueries(chunk);
    });
    server.on("data", (chunk) => (totals.read += chunk.length));
    client.on("error", () => server.destroy());
    server.on("error", () => client.destroy());
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  url.port = proxy.address().port;
  return { url: url.href, totals };
}
