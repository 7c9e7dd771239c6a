/** What logs must do on every store. */

import { describe, expect, test } from "vitest";
import { defineWorker } from "./job-support.ts";
import { defineRoom, entriesOf, range, say, seqsOf, watch } from "./log-support.ts";
import { codeOf } from "./support.ts";

const KEY = "a \\ 'key' \0";
const poll = (look) => expect.poll(look, { timeout: 20_000, interval: 10 });
const countIn = (sql) => async () => Number((await sql("SELECT count(*) AS n FROM beamish_entries"))[0].n);

export function logSuite(begin, hasSql) {
  describe("logs", () => {
    test("entries hold what a state can, and a follower goes on through a restart", async () => {
      const Room = defineRoom();
      const { restart } = await begin([Room]);
      const room = Room.at(KEY);
      const entries = [{ at: new Date(5), text: "é\0'\"" }, undefined, null, "\\", new Map([[1n, Buffer.from("a")]])];
      const follower = watch(room);
      expect(await say(room, ...entries.slice(0, 2))).toBe(2);
      await say(Room.at("other"), "other");
      await restart();
      expect(await say(room, ...entries.slice(2))).toBe(5);
      const page = await room.history();
      expect(page).toEqual({
        entries: entries.map((entry, n) => ({ seq: n + 1, time: expect.closeTo(Date.now(), -5), entry })),
        next: undefined,
      });
      await poll(() => follower.seen).toEqual(page.entries);
      expect(await follower.stop()).toBeUndefined();
    });

    test("pages go either way, and say when they are the last", async () => {
      const Room = defineRoom();
      await begin([Room]);
      const room = Room.at(KEY);
      const page = async (options) => {
        const { entries, next } = await room.history({ limit: 3, ...options });
        return [entries.map(({ entry }) => entry), next];
      };
      expect(await page({})).toEqual([[], undefined]);
      await say(room, ...range(1, 6));
      const asked = [{}, { before: 4 }, { before: 7 }, { before: 1 }, { after: 0 }, { after: 3 }, { after: 6 }];
      expect(await Promise.all(asked.map(page))).toEqual([
        [[4, 5, 6], 4],
        [[1, 2, 3], undefined],
        [[4, 5, 6], 4],
        [[], undefined],
        [[1, 2, 3], 3],
        [[4, 5, 6], undefined],
        [[], undefined],
      ]);
      await expect(page({ after: 7 })).rejects.toThrow(/after is 7, past the end .* last entry is 6/);
      await expect(page({ before: 8 })).rejects.toThrow(/before is 8, past the end/);
      await expect(room.follow({ after: 7 }).next()).rejects.toThrow(/after is 7, past the end/);
    });

    test("large entries reach followers, and a page of them ends at 16 MiB", async () => {
      const Room = defineRoom();
      await begin([Room]);
      const room = Room.at("large");
      const follower = watch(room);
      for (const n of range(1, 20)) await say(room, String(n).padEnd(1_000_000), n);
      const [back, forth] = [await room.history(), await room.history({ after: 0 })];
      expect([back.entries.map(({ seq }) => seq), back.next]).toEqual([range(5, 40), 5]);
      expect([forth.entries.map(({ seq }) => seq), forth.next]).toEqual([range(1, 35), 35]);
      await poll(follower.seqs).toEqual(range(1, 40));
      expect(follower.seen[38].entry).toBe("20".padEnd(1_000_000));
    });

    test("a delete and an erase remove the entries, and no number is used again", async () => {
      const Room = defineRoom();
      const { restart, sql } = await begin([Room]);
      const room = Room.at(KEY);
      await say(Room.at("other"), "kept");
      await say(room, ...range(1, 3000));
      await room.call("run", (ctx) => [ctx.append("gone"), ctx.delete(), ctx.append("after")]);
      expect(await entriesOf(room)).toEqual(["after"]);
      expect(await codeOf(room.follow({ after: 3000 }).next())).toBe("truncated");
      if (hasSql) await poll(countIn(sql)).toBe(2);
      await room.call("run", (ctx) => ctx.delete());
      if (hasSql) expect(await countIn(sql)()).toBe(1);
      await restart();
      expect(await say(room, ...range(1, 1000))).toBe(4002);
      expect([await Room.erase(KEY), await Room.erase(KEY), await seqsOf(room)]).toEqual([true, false, []]);
      expect(await say(room, "again")).toBe(4003);
      expect((await room.follow().next()).value.seq).toBe(4003);
      if (hasSql) await poll(countIn(sql)).toBe(2);
      expect(await entriesOf(Room.at("other"))).toEqual(["kept"]);
    });

    test("code that has no log removes the entries of a key that it deletes", async () => {
      const [Room, Plain] = [defineRoom(), defineWorker({ run() {} })];
      const { restart } = await begin([Room]);
      await say(Room.at("a"), 1, 2);
      await restart([Plain]);
      await Plain.at("a").call("run", (ctx) => ctx.delete());
      await restart([Room]);
      await say(Room.at("a"), 3);
      expect(await seqsOf(Room.at("a"))).toEqual([3]);
    });

    test("limits apply in the background, also to keys that were idle when they were lowered", async () => {
      const [Room, Short, Brief] = [defineRoom(), defineRoom({ maxEntries: 2 }), defineRoom({ maxAge: 1 })];
      const { restart, sql } = await begin([Room]);
      const keys = ["", KEY, ...range(1, 250).map(String)];
      await Promise.all(keys.map((key) => say(Room.at(key), ...range(1, key === KEY ? 5000 : 3))));
      await restart([Short]);
      const all = () => Promise.all(keys.map((key) => seqsOf(Room.at(key), { limit: 3 })));
      await poll(all).toEqual(keys.map((key) => (key === KEY ? [4999, 5000] : [2, 3])));
      await say(Short.at(""), ...range(4, 2500));
      await poll(() => seqsOf(Room.at(""))).toEqual([2499, 2500]);
      if (hasSql) await poll(countIn(sql)).toBe(2 * keys.length);
      await restart([Brief]);
      await poll(all).toEqual(keys.map(() => []));
      if (hasSql) await poll(countIn(sql)).toBe(0);
      expect(await say(Brief.at(KEY), "next")).toBe(5001);
    }, 30_000);

    test("a job's entries and progress commit together, so a stream has each token once after a restart", async () => {
      const Room = defineRoom(undefined, {
        async run(job) {
          for (const n of range((job.progress ?? 0) + 1, 3000)) {
            const appended = job.append(n, { progress: n });
            if (n % 100 === 0) await appended;
            if (n === 1234 && job.progress < 1234) await job.self.sleep(3_600_000);
          }
        },
      });
      const { restart } = await begin([Room], { drain: 50 });
      const follower = watch(Room.at("a"));
      await Room.at("a").call("start");
      await poll(() => follower.seen.length).toBe(1234);
      await restart();
      await poll(() => Room.at("a").call("outcomes")).toHaveLength(1);
      expect(await entriesOf(Room.at("a"))).toEqual(range(1, 3000));
      await poll(() => follower.seen.map(({ entry }) => entry)).toEqual(range(1, 3000));
    });

    test.runIf(hasSql)("entries can be queried with SQL, and one that is deleted by hand isn't skipped", async () => {
      const Room = defineRoom();
      const { sql } = await begin([Room]);
      await say(Room.at("a"), { text: "one" }, { text: "two" }, { text: "three" });
      const query =
        "SELECT entry ->> 'text' AS text FROM beamish_entries WHERE type = 'Worker' AND key = 'a' ORDER BY seq";
      expect((await sql(query)).map(({ text }) => text)).toEqual(["one", "two", "three"]);
      await sql("DELETE FROM beamish_entries WHERE seq = 2");
      const follower = watch(Room.at("a"));
      expect([await follower.ended, follower.seqs(), await seqsOf(Room.at("a"))]).toEqual(["truncated", [1], [1, 3]]);
      await sql(`UPDATE beamish_entries SET entry = '{"$beamish":"what"}' WHERE seq = 3`);
      await expect(Room.at("a").history()).rejects.toMatchObject({ code: "unreadable", message: /Entry 3 of/ });
      expect(await watch(Room.at("a"), { after: 2 }).ended).toBe("unreadable");
    });

    test.runIf(hasSql)("a program that has no log has no table for one", async () => {
      const Plain = defineWorker({ run() {} });
      const { sql } = await begin([Plain]);
      await Plain.at("a").call("run", (ctx) => ctx.delete());
      await expect((async () => sql("SELECT 1 FROM beamish_logs"))()).rejects.toThrow(/no such table|does not exist/);
    });
  });
}
