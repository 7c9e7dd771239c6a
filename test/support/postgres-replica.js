// A streaming replica of a test's own PostgreSQL server, and an address that can be moved from one to the other.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { queryPostgres, startPostgresServer } from "./postgres-server.js";

const adminUrl = ({ port }) => `postgres://beamish@127.0.0.1:${port}/postgres`;

export async function startReplica(primary) {
  const replica = await startPostgresServer({ primary });
  const until = async (sql) => {
    while (!(await queryPostgres(adminUrl(replica), sql))[0].holds) await delay(10);
  };
  return Object.assign(replica, {
    /** It gets all that the primary has now, and nothing later. */
    async fallBehind() {
      const [{ position }] = await queryPostgres(adminUrl(primary), "SELECT pg_current_wal_lsn() AS position");
      await until(`SELECT pg_last_wal_replay_lsn() >= '${position}' AS holds`);
      await queryPostgres(adminUrl(replica), "ALTER SYSTEM SET primary_conninfo = ''");
      await queryPostgres(adminUrl(replica), "SELECT pg_reload_conf()");
      await until("SELECT count(*) = 0 AS holds FROM pg_stat_wal_receiver");
    },
  });
}

/** A loopback port in front of a server, as a virtual IP or a load balancer is. */
export async function startProxy(server) {
  const sockets = new Set();
  const listener = createServer((client) => {
    const upstream = connect(server.port, "127.0.0.1");
    for (const socket of [client, upstream]) {
      sockets.add(socket.setNoDelay());
      socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    }
    let isCut = false;
    const forward = (from, to, filter) => {
      from.on("data", (chunk) => {
        const passed = isCut || proxy.isSilent ? undefined : filter(chunk);
        if (passed !== undefined) to.write(passed);
        isCut ||= passed?.length !== chunk.length;
      });
      from.on("close", () => isCut || to.destroy());
    };
    forward(client, upstream, (chunk) => proxy.filter(chunk));
    forward(upstream, client, (chunk) => chunk);
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const dropAll = () => {
    for (const socket of sockets) socket.destroy();
  };
  const proxy = {
    /** While it is true, nothing passes, and a connection that has lost bytes stays open and dead for good. */
    isSilent: false,
    /** Sees what a client sends. If it gives only a part, that connection is dead from then on. */
    filter: (chunk) => chunk,
    urlFor: (url) => url.replace(/127\.0\.0\.1:\d+/, `127.0.0.1:${listener.address().port}`),
    /** New connections go to `next`. The old ones break, unless they are to be kept. */
    moveTo(next, { keep = false } = {}) {
      server = next;
      if (!keep) dropAll();
    },
    stop() {
      listener.close();
      dropAll();
    },
  };
  return proxy;
}
