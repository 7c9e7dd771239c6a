/** Sources are closed, whatever their class. */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { open, opendir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { createInterface as createPromisesInterface } from "node:readline/promises";
import { PassThrough } from "node:stream";
import { exited, send, spawn } from "beamish";
import { feed, Task } from "beamish/otp";
import { simulate } from "beamish/testing";
import { PassThrough as ForeignPassThrough } from "readable-stream";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";
import { boom, never } from "./workers.ts";

freshRuntime();

/** A stream that gives one line, and then nothing. */
function quiet(stream, wrap = (input) => input) {
  stream.write("line\n");
  return { source: () => wrap(stream), isClosed: () => stream.destroyed };
}

const sources = {
  "a Node stream": () => quiet(new PassThrough()),
  "a stream from readable-stream": () => quiet(new ForeignPassThrough()),
  "a readline interface": () => quiet(new PassThrough(), (input) => createInterface({ input })),
  "a readline/promises interface": () => quiet(new ForeignPassThrough(), (input) => createPromisesInterface({ input })),
  "a web stream"() {
    const cancel = vi.fn();
    const stream = new ReadableStream({ start: (controller) => controller.enqueue("line"), cancel });
    return { source: () => stream, isClosed: () => cancel.mock.calls.length === 1 };
  },
  async "a file's readLines()"() {
    const file = await open(new URL(import.meta.url));
    onTestFinished(() => file.close());
    return { source: () => file.readLines({ highWaterMark: 64 }), isClosed: () => file.fd === -1 };
  },
};

const readers = {
  "its feed's owner exits": (source) =>
    exited(
      spawn(function* (self) {
        feed(self, source(), { window: 1 });
        yield* self.receive("data");
      }),
    ),
  async "a Task.map loop is left"(source) {
    for await (const _ of Task.map(source(), (item) => item)) break;
  },
  "an item of Task.map fails": (source) => expect(Task.map(source(), boom).next()).rejects.toThrow("boom"),
};

describe.each(Object.entries(sources))("%s is closed", (_, make) => {
  test.each(Object.entries(readers))("when %s", async (_, read) => {
    const { source, isClosed } = await make();
    await read(source);
    await expect.poll(isClosed, { interval: 2 }).toBe(true);
  });
});

describe("Task.map", () => {
  /** An endless source, whose `finally` takes 5 s and then runs `last`. */
  async function* slowToClose(sim, last) {
    try {
      while (true) yield 1;
    } finally {
      await sim.sleep(5000);
      last();
    }
  }

  async function leave(results) {
    for await (const _ of results) break;
  }

  async function* stuck() {
    yield 1;
    await never();
  }

  const failToClose = () => {
    throw new Error("close failed");
  };

  test("waits for its source's finally block, after a break or a failure", () =>
    simulate(async (sim) => {
      const closed = vi.fn();
      await leave(Task.map(slowToClose(sim, closed), (item) => item));
      expect(closed).toHaveBeenCalledTimes(1);
      await expect(leave(Task.map(slowToClose(sim, closed), boom))).rejects.toThrow("boom");
      expect(closed).toHaveBeenCalledTimes(2);
    }));

  test("throws that block's error on a break", () =>
    simulate(async (sim) => {
      await expect(leave(Task.map(slowToClose(sim, failToClose), (item) => item))).rejects.toThrow("close failed");
    }));

  test("logs it after a failure, which is what is thrown", () =>
    simulate(async (sim) => {
      await expect(leave(Task.map(slowToClose(sim, failToClose), boom))).rejects.toThrow("boom");
      expect(sim.logs.filter(({ level }) => level === 40)).toMatchObject([{ err: { message: "close failed" } }]);
    }));

  test("gives a pending read one second", () =>
    simulate(async (sim) => {
      await leave(Task.map(stuck(), (item) => item));
      expect(sim.now()).toBe(1000);
      await expect(leave(Task.map(stuck(), boom))).rejects.toThrow("boom");
      expect(sim.now()).toBe(2000);
    }));

  test("gives it no time on an abort", () =>
    simulate(async (sim) => {
      const controller = new AbortController();
      const loop = leave(Task.map(stuck(), never, { signal: controller.signal }));
      await sim.sleep(10);
      controller.abort(new Error("enough"));
      await expect(loop).rejects.toThrow("enough");
      expect(sim.now()).toBe(10);
    }));
});

describe("what a reader leaves open", () => {
  const folder = mkdtempSync(join(tmpdir(), "beamish-sources-"));
  afterAll(() => rmSync(folder, { recursive: true }));

  // Past 1,024 lines readline pauses the file, which then never reaches its end and closes by itself.
  test("a file's lines are closed while readline has paused it", async () => {
    writeFileSync(join(folder, "long.txt"), "line\n".repeat(5000));
    const file = await open(join(folder, "long.txt"));
    await exited(spawn(async (self) => void (feed(self, file.readLines()) && (await self.receive()))));
    await expect.poll(() => file.fd).toBe(-1);
  });

  test("a directory is closed although nothing was read from it", async () => {
    const directory = await opendir(folder);
    await Task.map(directory, () => {}).return();
    await expect(async () => directory.read()).rejects.toMatchObject({ code: "ERR_DIR_CLOSED" });
  });

  test("a feed that has ended doesn't keep its source", async () => {
    const owner = spawn(async (self) => {
      for await (const _message of self);
    });
    const value = new WeakRef({});
    const ended = feed(owner, [value.deref()]);
    await settle();
    send(owner, "another");
    expect(await isCollected(value)).toBe(true);
    ended.close();
  });
});
