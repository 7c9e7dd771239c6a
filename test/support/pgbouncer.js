// Runs PgBouncer in transaction mode, on a free loopback port, in front of a test's own PostgreSQL server.
import { spawn } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "./free-port.js";

export async function startPgBouncer(server, { poolSize = 3 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "beamish-pgbouncer-"));
  chmodSync(folder, 0o755);
  const port = await freePort();
  writeFileSync(join(folder, "users"), '"beamish" ""\n');
  const settings = `[databases]
* = host=127.0.0.1 port=${server.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = trust
auth_file = ${join(folder, "users")}
pool_mode = transaction
default_pool_size = ${poolSize}
server_round_robin = 1
`;
  writeFileSync(join(folder, "pgbouncer.ini"), settings);
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? ["--user", "postgres"] : [];
  const child = spawn("pgbouncer", [...user, join(folder, "pgbouncer.ini")], {
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const stop = () => {
    process.off("exit", stop);
    child.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  };
  process.on("exit", stop);
  await new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (chunk) => {
      log = (log + chunk).slice(-2000);
      if (log.includes("process up")) resolve();
    });
    child.on("error", reject).on("exit", () => reject(new Error(`PgBouncer has ended: ${log}`)));
  });
  return { urlFor: (url) => url.replace(/127\.0\.0\.1:\d+/, `127.0.0.1:${port}`), stop };
}
