/** What async code does after its process has exited, in the shapes that programs really have. */

import { exited, inspect, type Self, send, sendExit, spawn } from "beamish";
import { describe, expect, test } from "vitest";
import { failure, freshRuntime, isCollected, program, settle } from "./support.ts";
import { caught, errors, inBothStyles, listenerCount, STYLES, simulated, warnings } from "./virtual.ts";

const logs = freshRuntime();

async function manyVisits() {
  for (let visits = 0; visits < 20; visits++) await settle();
}

const LOOPS = {
  "a sleep": async (self, poll) => {
    await poll();
    await self.sleep(60_000);
  },
  "a receive": async (self, poll) => {
    await poll();
    await self.receive({ timeout: 60_000 });
  },
  "a race": async (self, poll) => {
    await poll();
    await self.race([self.receive(), self.sleep(60_000)]);
  },
  "a wait for the poll, and then a sleep": async (self, poll) => {
    await self.wait(poll());
    await self.sleep(60_000);
  },
};

describe.each(Object.entries(LOOPS))("a loop that swallows the rejection of %s", (_name, round) => {
  async function pollsAfterExit(pause) {
    let polls = 0;
    const pid = spawn(async function poller(self: Self) {
      while (true) await round(self, async () => polls++).catch(() => {});
    });
    await pause();
    sendExit(pid, "shutdown");
    await pause();
    return polls - 1;
  }

  simulated("goes round eight times more, and is abandoned with one warning", async (sim) => {
    expect(await pollsAfterExit(() => sim.sleep(5000))).toBe(8);
    expect(warnings(sim)).toEqual([expect.stringMatching(/poller.*abandoned/)]);
  });

  test("does the same in real time", async () => {
    async function pastTheHold() {
      await manyVisits();
      await new Promise((resolve) => setTimeout(resolve, 520));
      await manyVisits();
    }
    expect([await pollsAfterExit(pastTheHold), logs.length]).toEqual([8, 1]);
  });
});

simulated("a loop is stopped as soon if the exit finds it in its first poll", async (sim) => {
  let polls = 0;
  const pid = spawn(async (self: Self) => {
    await self.receive();
    while (true) {
      try {
        await sim.sleep(10).then(() => polls++);
        await self.sleep(60_000);
      } catch {}
    }
  });
  send(pid, "begin");
  await sim.sleep(5);
  sendExit(pid, "shutdown");
  await sim.sleep(5000);
  expect([polls, warnings(sim).length]).toEqual([8, 1]);
});

simulated("a loop over a kind of wait that is new after the exit is abandoned after 32 rounds", async (sim) => {
  let rejections = 0;
  const pid = spawn(async (self: Self) => {
    await self.receive().catch(() => rejections++);
    while (true) await self.sleep(1).catch(() => rejections++);
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.sleep(5000);
  expect([rejections, warnings(sim).length]).toEqual([1 + 32, 1]);
});

simulated("any number of functions that unwind side by side all run their nested finally blocks", async (sim) => {
  let ran = 0;
  async function nest(self, depth) {
    try {
      if (depth > 0) await nest(self, depth - 1);
    } finally {
      ran++;
      await self.sleep(100);
    }
  }
  const pid = spawn((self: Self) => Promise.allSettled(Array.from({ length: 50 }, () => nest(self, 7))));
  await sim.settle();
  sendExit(pid, "kill");
  await sim.settle();
  expect([ran, warnings(sim)]).toEqual([50 * 8, []]);
});

test("a chain that a finally block leaves floating is no unhandled rejection", () => {
  const { stdout } = program(`
    import { sendExit, spawn } from "beamish";
    const note = () => console.log("ran");
    const pid = spawn(async (self) => {
      try {
        await self.receive();
      } finally {
        const done = Promise.resolve();
        const waits = [self.wait(done), self.sleep(0), self.pause(), self.race([done]), self.receive(), self.receive("a")];
        for (const wait of waits) [wait.then(note), wait.finally(note), wait.then(note).finally(note).then(note)];
        console.log("left");
      }
    });
    setTimeout(() => sendExit(pid, "shutdown"), 1);
    setTimeout(() => console.log("lived"), 50);
  `);
  expect(stdout.split("\n")).toEqual(["left", "lived"]);
});

simulated("such a chain is rejected, through its finally, once something awaits it", async (sim) => {
  const seen = [];
  const pid = spawn(async (self: Self) => {
    await self.receive().catch(() => {});
    const chain = self.sleep(1).then(() => seen.push("then"));
    await chain.finally(() => seen.push("finally")).catch((error) => seen.push(error));
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.settle();
  expect(seen).toEqual(["finally", failure("exited")]);
});

simulated("after an exit, a receive fails with exited whatever its signal does", async (sim) => {
  const seen = [];
  const { signal } = new AbortController();
  const pid = spawn(async (self: Self) => {
    for (const each of [self.signal, self.signal, AbortSignal.abort(), signal]) {
      await self.receive({ signal: each }).catch((error) => seen.push(error.code));
    }
    self.receive({ signal });
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.settle();
  expect([seen, listenerCount(signal)]).toEqual([Array(4).fill("exited"), 0]);
});

inBothStyles("a receive with a signal takes nothing until something waits for it", function* (self, sim) {
  const controller = new AbortController();
  const { signal } = controller;
  const late = self.receive({ signal });
  send(self, "first");
  yield self.sleep(5);
  expect([inspect(self).mailboxLength, yield late]).toEqual([1, "first"]);

  const dropped = self.receive({ signal });
  send(self, "second");
  yield self.sleep(5);
  controller.abort();
  expect([yield* caught(dropped), yield self.receive(), errors(sim)]).toEqual([failure("cancelled"), "second", []]);
});

describe.each(Object.entries(STYLES))("a promise that outlasts many waits (%s)", (_style, play) => {
  const ENTRANTS = {
    "a promise": () => {
      const { promise, resolve } = withResolvers();
      return { enter: () => promise, close: () => resolve("closed") };
    },
    "a wait for an operation": () => {
      const pid = spawn((self: Self) => self.receive());
      const op = exited(pid);
      return { enter: (self) => self.wait(op), close: () => sendExit(pid, "closed") };
    },
  };

  function withResolvers() {
    let resolve: (value: unknown) => void;
    const promise = new Promise((given) => {
      resolve = given;
    });
    return { promise, resolve };
  }

  test.each(Object.entries(ENTRANTS))("keeps nothing of the races that %s lost, and can still win", async (_, make) => {
    const { enter, close } = make();
    const ends = [];
    function* script(self) {
      let first: unknown;
      do first = yield self.race([self.receive(), enter(self)]);
      while (first === "mail");
      ends.push(first);
    }
    const pids = [0, 1, 2].map(() => spawn((self: Self) => play(script(self))));
    async function heapAfter(messages) {
      for (let n = 0; n < messages; n++) for (const pid of pids) send(pid, "mail");
      // An async body between two waits isn't runnable, so `settle` alone may return early.
      while (pids.some((pid) => inspect(pid).mailboxLength > 0)) await settle();
      await isCollected(new WeakRef({}));
      return process.memoryUsage().heapUsed;
    }
    const before = await heapAfter(5000);
    expect(((await heapAfter(5000)) - before) / 15_000).toBeLessThan(40);
    close();
    await Promise.all(pids.map((pid) => exited(pid)));
    expect(ends).toEqual(Array(3).fill("closed"));
  });
});
