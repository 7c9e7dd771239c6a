// Runs a PostgreSQL server of one's own, on a free loopback port. Plain JavaScript, so that the benchmarks can use it too.
import { execFile, spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { freePort } from "./free-port.js";

/** Debian keeps the server's programs out of the PATH. */
function findPrograms() {
  const debian = "/usr/lib/postgresql";
  const folders = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, "bin")) : [];
  const configured = spawnSync("pg_config", ["--bindir"], { encoding: "utf8" }).stdout?.trim();
  return [configured, ...folders].find((folder) => folder && existsSync(join(folder, "initdb")));
}

/** Why there can be no server, if there can't. */
export function postgresUnavailable() {
  if (findPrograms() !== undefined) return undefined;
  return "PostgreSQL isn't installed. On Debian: apt-get install postgresql. On macOS: brew install postgresql";
}

/** With a `primary`, it is a streaming replica of that server, until it is promoted. */
export async function startPostgresServer({ primary } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "beamish-postgres-"));
  const data = join(folder, "data");
  const port = await freePort();
  // It refuses to run as root.
  const prefix = process.getuid?.() === 0 ? ["runuser", "-u", "postgres", "--"] : [];
  if (prefix.length > 0) chmodSync(folder, 0o777);
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const commandFor = (program, args) => {
    const [command, ...rest] = [...prefix, join(findPrograms(), program), "-D", data, ...args];
    return [command, rest, { cwd: folder, env }];
  };
  const run = (program, ...args) => promisify(execFile)(...commandFor(program, args));
  const urlOf = (database) => `postgres://beamish@127.0.0.1:${port}/${database}`;

  const server = {
    port,
    /** The URL of the same database on this server, as a replica has its primary's. */
    urlFor: (url) => urlOf(new URL(url).pathname.slice(1)),
    promote: () => run("pg_ctl", "-w", "promote"),
    /** After a `crash`, it comes back on the same port and with the same data. */
    async start() {
      const options = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=`;
      await run("pg_ctl", "-w", "-l", join(folder, "log"), "-o", options, "start");
    },
    /** With no checkpoint, so that it must recover. */
    crash: () => run("pg_ctl", "-w", "-m", "immediate", "stop"),
    log: () => readFileSync(join(folder, "log"), "utf8"),
    /** Gives its URL. */
    async newDatabase(options = "") {
      const name = `test_${randomUUID().replaceAll("-", "")}`;
      await queryPostgres(urlOf("postgres"), `CREATE DATABASE ${name} ${options}`);
      return urlOf(name);
    },
    stop() {
      process.off("exit", server.stop);
      spawnSync(...commandFor("pg_ctl", ["-m", "immediate", "stop"]));
      rmSync(folder, { recursive: true, force: true });
    },
  };
  process.on("exit", server.stop);
  if (primary === undefined)
    await run("initdb", "-U", "beamish", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync");
  else await run("pg_basebackup", "-R", "-N", "-c", "fast", "-d", `postgres://beamish@127.0.0.1:${primary.port}`);
  await server.start();
  return server;
}

export async function queryPostgres(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
