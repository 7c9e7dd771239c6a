import { randomInt } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { newFile } from "../../packages/entities/test/support.ts";
import { buildReleased, rootOf } from "../replicated/build.ts";
import { queryPostgres } from "../support/postgres-server.js";
import { clusterOn, spread, TRANSPORTS } from "./cluster.ts";
import { askAny, launch, sharedPostgres } from "./support.ts";

const postgres = sharedPostgres();
const KEYS = Array.from({ length: 12 }, (_, n) => `room ${n}`);
const poll = (look) => expect.poll(look, { timeout: 60_000, interval: 200 });

/** Talks in every room through `nodes`, which the test changes. */
function beginTalk(nodes) {
  const answered = new Map(KEYS.map((key) => [key, []]));
  const followers = [];
  let isOver = false;
  const ask = (...command) => askAny(nodes, ...command);
  async function client(first) {
    for (let said = first; !isOver; said += 3) {
      const key = KEYS[randomInt(KEYS.length)];
      const seq = await ask("call", key, "say", said, { id: `${said}`, timeout: 2000 });
      if (seq !== undefined) answered.get(key).push({ seq, said });
      await delay(randomInt(80));
    }
  }
  const running = Promise.all([0, 1, 2].map(client));
  const total = () => [...answered.values()].flat().length;
  return {
    /** A quick follower and a slow one of each room. They go on from where those of `dead` had come, as a browser does. */
    async follow(node, dead = undefined) {
      const fresh = KEYS.flatMap((key) => [0, 3].map((pause) => ({ key, pause, seen: [], name: -1 })));
      for (const follower of dead === undefined ? fresh : followers.filter((one) => one.node === dead)) {
        if (follower.name === -1) follower.name = followers.push(follower) - 1;
        follower.node = node;
        await node.run("follow", follower.key, {
          ...follower,
          node: null,
          seen: null,
          after: follower.seen.at(-1)?.seq,
        });
      }
      return node;
    },
    hear: ({ follower, entry }) => followers[follower]?.seen.push(entry),
    async flows() {
      const [said, seen] = [total(), followers.map((one) => one.seen.length)];
      await poll(total).toBeGreaterThan(said + 20);
      await poll(() => followers.some((one, n) => one.seen.length > seen[n])).toBe(true);
    },
    async audit() {
      isOver = true;
      await running;
      for (const key of KEYS) {
        await poll(() => ask("call", key, "answering")).toBe(0);
        const { entries } = await ask("history", key, { limit: 10_000 });
        expect(entries.map(({ seq }) => seq)).toEqual(entries.map((_, n) => n + 1));
        const openings = entries.filter(({ entry }) => entry.token === 0);
        expect(openings.map(({ seq, entry }) => ({ seq, said: entry.said }))).toEqual(
          answered.get(key).sort((one, other) => one.seq - other.seq),
        );
        for (const { entry } of openings) {
          const tokens = entries.filter((other) => other.entry.said === entry.said).map((other) => other.entry.token);
          expect(tokens).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
        }
        for (const { seen } of followers.filter((one) => one.key === key)) {
          await poll(() => seen.length).toBeGreaterThanOrEqual(entries.length);
          expect(seen).toEqual(entries);
        }
      }
      console.log(`${total() * 11} entries, ${followers.length} followers`);
    },
  };
}

test("on SQLite, a follower that resumes after each SIGKILL has seen exactly the stored log", async () => {
  const nodes = [];
  const talk = beginTalk(nodes);
  const settings = { file: newFile(), rooms: true, onMessage: talk.hear };
  nodes.push(await talk.follow(await launch(settings)));
  for (let n = 0; n < 5; n++) {
    await talk.flows();
    const dead = nodes.pop();
    await dead.end("SIGKILL");
    nodes.push(await talk.follow(await launch(settings), dead));
  }
  await talk.audit();
});

test.each(TRANSPORTS)(
  "on three nodes over %s, so has every follower through freezes, outages, a kill and rolling restarts",
  async (kind) => {
    const nodes = [];
    const talk = beginTalk(nodes);
    const common = { rooms: true, lease: 1500, heartbeatTimeout: 2000, onMessage: talk.hear };
    const { start, startThree } = await clusterOn(postgres(), kind, common);
    nodes.push(...(await startThree()));
    for (const node of [...nodes, await start("no-store", { postgres: undefined })]) await talk.follow(node);
    for (const frozen of nodes.slice(0, 2)) {
      await spread(nodes, [21, 21, 22]);
      await talk.flows();
      frozen.signal("SIGSTOP");
      await spread(
        nodes.filter((node) => node !== frozen),
        [32, 32],
      );
      await delay(500);
      frozen.signal("SIGCONT");
    }
    for (const ms of [0, 2500]) {
      await talk.flows();
      await postgres().crash();
      await delay(ms);
      await postgres().start();
    }
    for (const signal of ["SIGKILL", "SIGTERM", "SIGTERM", "SIGTERM"]) {
      await talk.flows();
      const dead = nodes.shift();
      expect(await dead.end(signal)).toBe(signal === "SIGTERM" ? 0 : null);
      nodes.push(await talk.follow(await start(), dead));
    }
    await talk.audit();
  },
);

test("followers wait while a release without logs owns their keys, and it starts on the store that has them", async () => {
  buildReleased("1e6e1fa");
  const seen = [];
  const { start, url } = await clusterOn(postgres(), "NATS");
  const rooms = { rooms: true, onMessage: ({ entry }) => entry && seen.push(entry) };
  const first = await start("first", rooms);
  await Promise.all(KEYS.map((key) => first.run("call", key, "say", 1)));
  await poll(async () => (await queryPostgres(url, "SELECT FROM beamish_jobs")).length).toBe(0);
  const old = await start("old", { build: pathToFileURL(`${rootOf("1e6e1fa")}/dist`).href });
  await spread([first, old], [32, 32]);
  for (const key of KEYS) await first.run("follow", key, {});
  await poll(() => seen.length).toBe(11 * KEYS.length);
  await old.end("SIGTERM");
  await Promise.all(KEYS.map((key) => first.run("call", key, "say", 2)));
  await poll(() => seen.filter(({ entry }) => entry.said === 2).length).toBe(11 * KEYS.length);
});
