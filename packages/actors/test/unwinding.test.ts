/** What an exit does to an async body. */

import { exited, type Self, sendExit, spawn } from "beamish";
import { Task } from "beamish/otp";
import { expect, test } from "vitest";
import { failure, freshRuntime, isCollected, settle } from "./support.ts";
import { simulated, timerCount, warnings } from "./virtual.ts";

freshRuntime();

const WAITS = {
  sleep: (self) => self.sleep(1),
  pause: (self) => self.pause(),
  receive: (self) => self.receive(),
  "receive with a signal": (self) => self.receive({ signal: new AbortController().signal }),
  wait: (self) => self.wait(Promise.resolve()),
  race: (self) => self.race([self.receive(), self.sleep(1), Promise.resolve()]),
};

for (const [name, wait] of Object.entries(WAITS)) {
  simulated(`${name} rejects after an exit, although the loser of a Promise.race was rejected first`, async (sim) => {
    const seen = [];
    const pid = spawn(async (self: Self) => {
      try {
        await Promise.race([sim.sleep(1), self.sleep(5000)]);
        await sim.sleep(10);
        await wait(self);
        seen.push("went on");
      } catch (error) {
        seen.push(error);
      } finally {
        seen.push("released");
      }
    });
    await sim.sleep(5);
    sendExit(pid, "kill");
    await sim.sleep(6);
    await sim.settle();
    expect(seen).toEqual([failure("exited"), "released"]);
    expect([seen[0].cause, timerCount(pid)]).toEqual(["killed", 0]);
  });
}

simulated("nested finally blocks that wait all run, with no time passing", async (sim) => {
  const ran = [];
  async function nest(self, depth) {
    try {
      await (depth === 0 ? self.receive() : nest(self, depth - 1));
    } finally {
      ran.push(depth);
      await self.sleep(100);
    }
  }
  const task = await Task.start((self) => nest(self, 30));
  await sim.settle();
  task.cancel();
  await sim.settle();
  expect([ran.length, sim.now()]).toEqual([31, 0]);
});

simulated("a short loop that swallows rejections reaches its end, and only its last round is held", async (sim) => {
  const times = [];
  const pid = spawn(async (self: Self) => {
    await sim.sleep(1);
    for (let tries = 0; tries < 7; tries++) await self.sleep(500).catch(() => times.push(sim.now()));
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.sleep(1000);
  expect([times, warnings(sim)]).toEqual([[...Array(6).fill(1), 501], []]);
});

for (const gap of [5, 150, 499]) {
  simulated(`any number of functions that come to a wait ${gap} ms apart all unwind`, async (sim) => {
    for (const count of [7, 8, 9, 10, 11, 12, 20, 100]) {
      let held = count;
      async function job(self, index) {
        try {
          await sim.sleep(10 + index * gap);
          await self.wait(Promise.resolve());
        } finally {
          held--;
        }
      }
      const pid = spawn((self: Self) => Promise.allSettled(Array.from({ length: count }, (_, at) => job(self, at))));
      await sim.sleep(1);
      sendExit(pid, "shutdown");
      await sim.sleep(count * gap + 1000);
      expect([held, warnings(sim)]).toEqual([0, []]);
    }
  });
}

for (const loops of [1, 2, 10]) {
  simulated(`${loops} loops that swallow rejections poll eight more times each, at most`, async (sim) => {
    let polls = 0;
    async function loop(self, index) {
      while (true) {
        polls++;
        await sim.sleep(3 + index);
        await self.sleep(60_000).catch(() => {});
      }
    }
    const pid = spawn((self: Self) => Promise.all(Array.from({ length: loops }, (_, at) => loop(self, at))));
    await sim.sleep(100);
    polls = 0;
    sendExit(pid, "shutdown");
    await sim.sleep(100_000);
    expect(polls).toBeLessThanOrEqual(8 * loops);
    expect(warnings(sim)).toEqual([expect.stringContaining("abandoned")]);
  });
}

// Vitest fails the run for an unhandled rejection.
test.each(["then", "finally"])("a body that ends by itself may leave a wait's %s floating", async (method) => {
  for (const reason of ["normal", "shutdown"]) {
    let chain: Promise<unknown>;
    const pid = spawn(async (self: Self) => {
      try {
        await self.pause();
        if (reason !== "normal") throw reason;
      } finally {
        chain = self.wait(new Promise(() => {}))[method](() => {});
      }
    });
    expect(await exited(pid)).toBe(reason);
    await new Promise((resolve) => setTimeout(resolve, 5));
    await expect(chain).rejects.toEqual(failure("exited"));
  }
});

simulated("an endless one is abandoned after eight rejections, with one warning", async (sim) => {
  let rounds = 0;
  const pid = spawn(async function stubborn(self: Self) {
    while (true) await self.receive().catch(() => rounds++);
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.sleep(5000);
  expect([rounds, timerCount(pid)]).toEqual([8, 0]);
  expect(warnings(sim)).toEqual([expect.stringMatching(/stubborn.*abandoned/)]);
});

simulated("any number of concurrent waits after an exit are rejected in one round", async (sim) => {
  let outcomes = [];
  const pid = spawn(async (self: Self) => {
    await sim.sleep(1);
    outcomes = await Promise.allSettled(Array.from({ length: 2000 }, () => self.sleep(500)));
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.sleep(3);
  expect(outcomes.filter(({ status }) => status === "rejected")).toHaveLength(2000);
});

simulated("work that is offered after an exit is not begun", async (sim) => {
  const seen = [];
  const pid = spawn(async (self: Self) => {
    await sim.sleep(1);
    await self.wait(() => seen.push("begun")).catch((error) => seen.push(error.code));
  });
  await sim.settle();
  sendExit(pid, "kill");
  await sim.sleep(2);
  expect(seen).toEqual(["exited"]);
});

test("a process that was abandoned in a wait can be collected", async () => {
  const ref = new WeakRef(spawn(async (self: Self) => await self.race([self.receive(), new Promise(() => {})])));
  await settle();
  sendExit(ref.deref(), "shutdown");
  await exited(ref.deref());
  expect(await isCollected(ref)).toBe(true);
});
