import {
  exited,
  inspect,
  isAlive,
  processes,
  type Self,
  send,
  sendAfter,
  sendExit,
  spawn,
  spawnWith,
  whereis,
} from "beamish";
import { defineServer } from "beamish/otp";
import { describe, expect, test } from "vitest";
import { collector, failure, freshRuntime, idle, settle } from "./support.ts";

const logs = freshRuntime();
const boom = new Error("boom");
const Mute = defineServer({ name: "Mute", init: () => ({}), calls: { ask: (ctx) => ctx.defer() } });

/** What the victim is doing. Those that make no wait give nothing. */
const moments = {
  "not yet started": () => {},
  runnable: (self) => self.receive("go"),
  running: () => {},
  receiving: (self) => self.receive("never", { timeout: 60_000 }),
  sleeping: (self) => self.sleep(60_000),
  calling: (self, server) => self.wait(server.call("ask")),
  "awaiting a promise": (self) => self.wait(new Promise(() => {})),
};

const bodies = {
  generator: function* (self, { wait, act, trace }) {
    try {
      trace.push("began");
      const op = wait(self);
      if (op) yield* op;
      if (act(self) === "return") return;
      yield* self.sleep(60_000);
      trace.push("went on");
    } finally {
      trace.push("finally");
    }
  },
  async: async (self, { wait, act, trace }) => {
    try {
      trace.push("began");
      await wait(self);
      if (act(self) === "return") return;
      await self.sleep(60_000);
      trace.push("went on");
    } finally {
      trace.push("finally");
    }
  },
};

/** Spawns a victim with a name, a link, a monitor and a timer, and gives a check that all of them were dealt with. */
async function prepare() {
  const heard = [];
  const witness = spawn(collector, heard);
  const server = await Mute.start(undefined);
  let watcher: Self;
  const downs = [];
  spawn((self: Self) => {
    watcher = self;
    return collector(self, downs);
  });
  await settle();

  return {
    server,
    start(body, script) {
      const pid = spawnWith({ name: "victim", link: witness }, body, script);
      const ref = watcher.monitor(pid);
      const timer = sendAfter(60_000, pid, "tick");
      const expectEnd = async (reason) => {
        expect(await exited(pid)).toBe(reason);
        await settle();
        expect(heard).toEqual([{ type: "EXIT", pid, reason }]);
        expect(downs).toEqual([{ type: "DOWN", ref, pid, reason }]);
        expect([isAlive(pid), whereis("victim"), timer.cancel()]).toEqual([false, undefined, false]);
        expect(processes()).not.toContain(pid);
        expect([inspect(witness).links, inspect(watcher).monitors]).toEqual([[], []]);
        expect(isAlive(server.pid)).toBe(true);
        expect(logs.filter(({ level }) => level >= 50)).toHaveLength(reason === "normal" ? 0 : 1);
      };
      return { pid, expectEnd };
    },
  };
}

describe.each(Object.entries(bodies))("a process with a %s body", (kind, body) => {
  const signals = {
    "an exit signal": { reason: boom, strike: (pid) => sendExit(pid, boom) },
    "a kill": { reason: "killed", strike: (pid) => sendExit(pid, "kill") },
    "a link": { reason: boom, strike: (pid) => sendExit(spawnWith({ link: pid }, idle), boom) },
  };

  describe.each(Object.entries(signals))("dies of %s", (way, { reason, strike }) => {
    test.each(Object.keys(moments))("when %s", async (moment) => {
      const { server, start } = await prepare();
      const trace = [];
      // A generator waits on the call itself. Only a wait on `self` can interrupt an async function.
      const direct = moment === "calling" && kind === "generator";
      const wait = (self) => (direct ? server.call("ask") : moments[moment](self, server));
      const act = (self) => void (moment === "running" && strike(self));
      const { pid, expectEnd } = start(body, { wait, act, trace });
      if (moment !== "not yet started" && moment !== "running") await settle();
      if (moment === "runnable") send(pid, { type: "go" });
      expect(inspect(pid).status).toBe(/^(not|run)/.test(moment) ? "runnable" : "waiting");
      if (moment !== "running") strike(pid);

      await expectEnd(reason);
      // A link's signal leaves in its sender's turn, which comes after the victim's first.
      expect(trace).toEqual(moment === "not yet started" && way !== "a link" ? [] : ["began", "finally"]);
    });
  });

  const endings = {
    returning: { reason: "normal", act: () => "return" },
    throwing: {
      reason: boom,
      act() {
        throw boom;
      },
    },
    exiting: { reason: "bye", act: (self) => self.exit("bye") },
  };
  /** A process can end itself only while it runs, so here each moment is what it leaves pending. */
  describe.each(Object.entries(endings))("ends by %s", (_, { reason, act }) => {
    test.each(Object.keys(moments))("with what it began for %s still pending", async (moment) => {
      const { server, start } = await prepare();
      const trace = [];
      const rejections = [];
      const wait = (self) => void moments[moment](self, server)?.catch((error) => rejections.push(error));
      await start(body, { wait, act, trace }).expectEnd(reason);
      expect(trace).toEqual(["began", "finally"]);
      expect(rejections).toEqual(["not yet started", "running"].includes(moment) ? [] : [failure("exited")]);
    });
  });
});
