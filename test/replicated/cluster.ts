/** A cluster of nodes in OS processes. The test's own process is no node, and only gives them orders. */

import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import { CURRENT } from "./build.ts";
import { newJournal } from "./journal.ts";
import type { Servers } from "./servers.ts";

export const namesOf = (count: number, prefix = "name") => Array.from({ length: count }, (_, n) => `${prefix}-${n}`);

/** Every option is the default, but for `replicas` and those that are given. */
export function clusterOn(servers: Servers, natsOptions: object = {}) {
  const journal = newJournal();
  const addresses = servers.all.map(({ address }) => address);
  const transport = { servers: addresses, cluster: randomUUID(), replicas: 3, ...natsOptions };
  // Before the journal is removed, and after the nodes are gone.
  onTestFinished(() => expect(journal.read().faults).toEqual([]));

  /** Starts the OS process, which is no node yet. */
  async function launch(name: string, root = CURRENT) {
    const settings = JSON.stringify({ root, journal: journal.path });
    const child = fork(new URL("node.js", import.meta.url), [settings], { execArgv: [], serialization: "advanced" });
    const ended = once(child, "exit").then(([status]) => status);
    const kill = async () => {
      child.kill("SIGKILL");
      await ended;
      journal.noteDeath(name);
    };
    onTestFinished(kill);

    const waiting = new Map();
    child.on("message", ({ id, ...answer }) => waiting.get(id)(answer));
    async function answerTo(id: number) {
      const death = ended.then((status) => ({ error: { message: `${name} exited with ${status}` } }));
      const { value, error } = await Promise.race([new Promise((resolve) => waiting.set(id, resolve)), death]);
      if (error) throw Object.assign(new Error(error.message), error);
      return value;
    }
    await answerTo(0);

    return {
      name,
      kill,
      run(command: string, ...args: unknown[]) {
        child.send({ id: waiting.size, command, args });
        return answerTo(waiting.size);
      },
      /** As a deploy does. Gives the exit status. */
      terminate() {
        child.kill("SIGTERM");
        return ended;
      },
    };
  }

  /** `on` is the index of the server to which it connects first. */
  async function start(name: string, { root = CURRENT, on = undefined, options = {} } = {}) {
    const node = await launch(name, root);
    const first =
      on === undefined ? {} : { noRandomize: true, servers: [...addresses.slice(on), ...addresses.slice(0, on)] };
    await node.run("join", name, { ...transport, ...first }, options);
    return node;
  }

  return {
    journal,
    transport,
    launch,
    start,
    /** One node on each server. */
    startThree: () => Promise.all(["a", "b", "c"].map((name, on) => start(name, { on }))),
    stream: `KV_beamish_names_${transport.cluster}`,
  };
}

export type TestNode = Awaited<ReturnType<ReturnType<typeof clusterOn>["launch"]>>;

export const all = (nodes: TestNode[], command: string, ...args: unknown[]) =>
  Promise.all(nodes.map((node) => node.run(command, ...args)));
