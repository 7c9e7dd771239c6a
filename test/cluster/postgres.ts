import { chownSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { queryPostgres, startPostgresServer } from "../support/postgres-server.js";

/** A PostgreSQL server that can be harmed in the same ways as a NATS one. */
export async function startDatabase() {
  const server = await startPostgresServer();
  const url = `postgres://beamish@127.0.0.1:${server.port}/postgres`;
  let frozen: number[] = [];
  const thaw = () => {
    for (const pid of frozen.splice(0)) process.kill(pid, "SIGCONT");
  };
  const postmaster = "SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)::integer AS pid";
  return {
    ...server,
    url,
    kill: server.crash,
    /** Stops the postmaster and each client's backend. */
    async freeze() {
      const rows = await queryPostgres(
        url,
        `${postmaster} UNION ALL SELECT pid FROM pg_stat_activity WHERE application_name = 'beamish'`,
      );
      frozen = rows.map(({ pid }) => pid);
      for (const pid of frozen) process.kill(pid, "SIGSTOP");
    },
    /** `pem` has a key and its certificate. Clients may still connect without TLS. */
    async useTls(pem: string) {
      const [{ data_directory: folder }] = await queryPostgres(url, "SHOW data_directory");
      const { uid, gid } = statSync(folder);
      for (const file of ["server.key", "server.crt"]) {
        writeFileSync(join(folder, file), pem, { mode: 0o600 });
        chownSync(join(folder, file), uid, gid);
      }
      await queryPostgres(url, "ALTER SYSTEM SET ssl = on");
      await queryPostgres(url, "SELECT pg_reload_conf()");
      await vi.waitUntil(async () => (await queryPostgres(url, "SHOW ssl"))[0].ssl === "on", { timeout: 20_000 });
    },
    /** With a checkpoint, so that it has nothing to recover. */
    async shutDown() {
      const [{ pid }] = await queryPostgres(url, postmaster);
      process.kill(pid, "SIGINT");
      await vi.waitUntil(() => server.log().includes("database system is shut down"), { timeout: 20_000 });
    },
    stop() {
      thaw();
      server.stop();
    },
  };
}
