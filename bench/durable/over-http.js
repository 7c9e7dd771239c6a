// Durable increments over HTTP on loopback. Each key has a connection, with one request under way.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { freePort } from "../../test/support/free-port.js";
import { check, stopwatch } from "../meters.js";
import { inNewFolder } from "./counter.js";

const fileAt = (path) => fileURLToPath(new URL(path, import.meta.url));
const WORKERD = fileAt("../peers/node_modules/workerd");

function beamish(folder, port, bytes) {
  return [process.execPath, ["--no-warnings", fileAt("http-server.js"), folder, String(port), String(bytes)]];
}

/** With nothing allowed to its `internet`, it stays on this machine. */
function workerd(folder, port, bytes) {
  const { default: binary, compatibilityDate } = createRequire(import.meta.url)(WORKERD);
  copyFileSync(fileAt("durable-object.js"), join(folder, "worker.js"));
  copyFileSync(fileAt("states.js"), join(folder, "states.js"));
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
      services = [
        (name = "internet", network = (allow = [])),
        (name = "disk", disk = (path = ${JSON.stringify(folder)}, writable = true)),
        (name = "main", worker = (
          compatibilityDate = "${compatibilityDate}",
          modules = [(name = "worker.js", esModule = embed "worker.js"), (name = "states.js", esModule = embed "states.js")],
          durableObjectNamespaces = [(className = "Counter", uniqueKey = "counter", enableSql = true)],
          durableObjectStorage = (localDisk = "disk"),
          bindings = [(name = "COUNTERS", durableObjectNamespace = "Counter"), (name = "BYTES", json = "${bytes}")],
        )),
      ],
    );`;
  writeFileSync(join(folder, "config.capnp"), config);
  return [binary, ["serve", join(folder, "config.capnp")]];
}

async function dial(port, server) {
  for (; server.exitCode === null; await delay(20)) {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true });
    if (await once(socket, "connect").catch(() => false)) return socket.setEncoding("latin1");
  }
  throw new Error(`the server ended with ${server.exitCode}`);
}

/** On a bare socket, as the client shares two cores with the server, and Node's own would take most of one. */
function increments(socket, key, from, rounds) {
  const request = `POST /key-${key} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n`;
  return new Promise((resolve) => {
    let [count, text] = [from, ""];
    socket.on("data", function onData(chunk) {
      text += chunk;
      const [, length, body] = /content-length: (\d+).*?\r\n\r\n(.*)$/is.exec(text) ?? [];
      if (body?.length !== Number(length)) return;
      text = "";
      check(Number(body), ++count);
      if (count < from + rounds) socket.write(request);
      else resolve(socket.off("data", onData));
    });
    socket.write(request);
  });
}

const timeServer =
  (commandFor, bytes) =>
  ({ size, count }) =>
    inNewFolder(async (folder) => {
      const port = await freePort();
      const server = spawn(...commandFor(folder, port, bytes), { stdio: ["ignore", "ignore", "inherit"] });
      const [ended, kill] = [once(server, "exit"), () => server.kill("SIGKILL")];
      process.once("exit", kill);
      const sockets = await Promise.all(Array.from({ length: size }, () => dial(port, server)));
      const rounds = Math.ceil(count / size);
      // Each server is new, so it is warmed up by as much again.
      await Promise.all(sockets.map((socket, key) => increments(socket, key, 0, rounds)));
      const stop = stopwatch();
      await Promise.all(sockets.map((socket, key) => increments(socket, key, rounds, rounds)));
      const value = stop(rounds * size);
      for (const socket of sockets) socket.destroy();
      process.off("exit", kill);
      kill();
      await ended;
      return value;
    });

/** Sides, with states of about `bytes`. */
export const onBeamish = (bytes) => timeServer(beamish, bytes);
export const onWorkerd = (bytes) => timeServer(workerd, bytes);

export const overHttp = {
  title: ({ size }) => `a durable increment over HTTP, of ${size === 1 ? "one key" : `${size} keys at once`}`,
  unit: "ns",
  grows: "count",
  sides: { Beamish: onBeamish(0), "Durable Objects": onWorkerd(0) },
  unavailable: () => (existsSync(WORKERD) ? undefined : "workerd isn't installed, which --peers does"),
};
