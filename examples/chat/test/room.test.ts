// These run in virtual time, so nothing waits for a token.
import { Entities, memoryStore } from "beamish/entities";
import { Supervisor } from "beamish/otp";
import { explore, simulate } from "beamish/testing";
import { expect, test } from "vitest";
import { answerTo } from "../src/model.ts";
import { MAX_ANSWERS, Room } from "../src/room.ts";

const MINUTE = 60_000;
const PROMPT = "count to 20";

async function openRoom() {
  const store = memoryStore();
  const start = () => Supervisor.start({ children: [Entities.child({ store, entities: [Room], drain: 100 })] });
  let tree = await start();
  const room = Room.at("lobby");
  return {
    store,
    room,
    /** Gives the answer's number. */
    ask: async (text = PROMPT, id = undefined) =>
      (await room.call("say", { name: "Ada", text, ask: true }, { id })) + 1,
    log: async () => (await room.history({ limit: 1000 })).entries.map(({ entry }) => entry),
    async restart() {
      await tree.stop();
      tree = await start();
    },
  };
}

const textOf = (log, answer) =>
  log.flatMap((entry) => (entry.type === "token" && entry.answer === answer ? entry.text : [])).join("");
const only = (type, log) => log.filter((entry) => entry.type === type);

test("a message that doesn't ask gets no answer, and one that is sent again is stored once", () =>
  simulate(async (sim) => {
    const { room, log } = await openRoom();
    const say = () => room.call("say", { name: "Ada", text: "Hello", ask: false }, { id: "a" });
    expect([await say(), await say()]).toEqual([1, 1]);
    await sim.sleep(MINUTE);
    expect(await log()).toEqual([{ type: "message", name: "Ada", text: "Hello" }]);
  }));

test("a question whose acknowledgement was lost is answered once", () =>
  simulate(async (sim) => {
    const { store, ask, log } = await openRoom();
    await log();
    store.failNextCommit("after");
    await ask(PROMPT, "a").catch(() => {});
    await sim.sleep(1000);
    const answer = await ask(PROMPT, "a");
    await sim.sleep(MINUTE);
    expect(only("message", await log())).toHaveLength(1);
    expect(only("end", await log())).toEqual([{ type: "end", answer, how: "finished" }]);
  }));

test.each([
  ["a restart", (chat) => chat.restart()],
  ["a commit that fails", (chat) => chat.store.failNextCommit("before")],
  ["a commit whose answer is lost", (chat) => chat.store.failNextCommit("after")],
])("an answer goes on from the next word after %s, and a follower sees the same", (_, upset) =>
  explore(
    async (sim) => {
      const chat = await openRoom();
      const answer = await chat.ask();
      const followed = [];
      const following = (async () => {
        for await (const { entry } of chat.room.follow()) if (followed.push(entry) && entry.type === "end") break;
      })();
      await sim.sleep(420);
      await upset(chat);
      await following;
      const log = await chat.log();
      expect(textOf(log, answer)).toBe(answerTo(PROMPT));
      expect(only("writer", log)).toHaveLength(2);
      expect(log.at(-1)).toEqual({ type: "end", answer, how: "finished" });
      expect(followed).toEqual(log);
    },
    { runs: 10 },
  ),
);

test.each([0, 500, 1100])("Stop after %i ms ends an answer once, and nothing follows its end", (ms) =>
  explore(
    async (sim) => {
      const { room, ask, log } = await openRoom();
      const answer = await ask();
      await sim.sleep(ms);
      await Promise.all([room.call("stop", answer), room.call("stop", answer)]);
      await sim.sleep(MINUTE);
      const entries = await log();
      // The last of these races with the answer's own end.
      const how = ms < 1100 ? "stopped" : expect.stringMatching(/stopped|finished/);
      expect(only("end", entries)).toEqual([{ type: "end", answer, how }]);
      expect(entries.at(-1).type).toBe("end");
      expect(answerTo(PROMPT).startsWith(textOf(entries, answer))).toBe(true);
    },
    { runs: 10 },
  ),
);

test("a few answers are written side by side, and a question past that is refused until one ends", () =>
  simulate(async (sim) => {
    const { room, ask, log } = await openRoom();
    const answers = [];
    for (let n = 0; n < MAX_ANSWERS; n++) answers.push(await ask());
    await expect(ask()).rejects.toMatchObject({ code: "busy" });
    await room.call("stop", answers.shift());
    answers.push(await ask());
    await sim.sleep(MINUTE);
    const entries = await log();
    expect(only("message", entries)).toHaveLength(MAX_ANSWERS + 1);
    for (const answer of answers) expect(textOf(entries, answer)).toBe(answerTo(PROMPT));
  }));
