// Runs a NATS server of one's own, on a free loopback port. Plain JavaScript, so that the benchmarks can use it too.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

// Debian puts it in sbin, which a user's PATH may lack.
const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };

/** Why there can be no server, if there can't. */
export function natsUnavailable() {
  if (spawnSync("nats-server", ["--version"], { env }).status === 0) return undefined;
  return "nats-server isn't installed. On Debian: apt-get install nats-server. On macOS: brew install nats-server";
}

/** `config` is the text of a configuration file. */
export async function startNatsServer({ flags = [], jetStream = true, config = "", port = -1 } = {}) {
  const store = mkdtempSync(join(tmpdir(), "beamish-nats-"));
  const configFile = join(store, "server.conf");
  // In the file, since a reload turns JetStream off if only a flag had turned it on.
  const configure = (text) =>
    writeFileSync(configFile, `${jetStream ? `jetstream { store_dir: ${JSON.stringify(store)} }` : ""}\n${text}`);
  configure(config);
  let child;
  const killNow = () => child.kill("SIGKILL");
  function discard() {
    killNow();
    rmSync(store, { recursive: true, force: true, maxRetries: 3 });
  }

  const server = {
    get address() {
      return `127.0.0.1:${port}`;
    },
    /** After a `kill`, it comes back on the same port and with the same data. */
    async start() {
      const args = ["-a", "127.0.0.1", "-p", String(port), "-c", configFile, ...flags];
      child = spawn("nats-server", args, {
        env,
        stdio: ["ignore", "ignore", "pipe"],
      });
      let output = "";
      await new Promise((resolve, reject) => {
        child.on("error", reject).on("exit", () => reject(new Error(`nats-server ended:\n${output}`)));
        child.stderr.on("data", (text) => {
          output += text;
          if (output.includes("Server is ready")) resolve();
        });
      });
      port = Number(/client connections on 127\.0\.0\.1:(\d+)/.exec(output)[1]);
    },
    /** Has the running server take another configuration. */
    reconfigure(text) {
      configure(text);
      child.kill("SIGHUP");
    },
    signal: (signal) => child.kill(signal),
    freeze: () => server.signal("SIGSTOP"),
    async kill() {
      if (killNow()) await once(child, "exit");
    },
    async stop() {
      await server.kill();
      process.off("exit", discard);
      discard();
    },
  };
  process.on("exit", discard);
  await server.start();
  return server;
}
