import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { type Events, events, exited, type Op, type Pid, type Self, type Steps, spawn } from "beamish";
import { expect, onTestFinished } from "vitest";

export { freshRuntime, isCollected, settle } from "../../../test/support/index.ts";

export const root = fileURLToPath(new URL("../../..", import.meta.url));

/** Waits for ever, and takes no message. */
export function* idle(self: Self): Steps {
  yield* self.receive(() => false);
}

/** Traps exits, and puts all that it receives in `got`. */
export function* collector(self: Self, got: unknown[]): Steps {
  self.trapExits();
  while (true) got.push(yield* self.receive());
}

/** Runs a body to its end. Gives what it returned, or throws its exit reason. */
export async function run<T>(body: (self: Self) => Steps<T> | Op<T>): Promise<T> {
  let result: { value: T } | undefined;
  const reason = await exited(
    spawn(function* (self: Self) {
      result = { value: yield* body(self) };
    }),
  );
  if (result === undefined) throw reason;
  return result.value;
}

export async function deadPid(): Promise<Pid<unknown>> {
  const pid = spawn(() => {});
  await exited(pid);
  return pid;
}

/** Collects one kind of event until the test ends. */
export function record<Name extends keyof Events>(name: Name): Events[Name][] {
  const seen: Events[Name][] = [];
  const listener = (event) => void seen.push(event);
  events.on(name, listener as never);
  onTestFinished(() => void events.off(name, listener as never));
  return seen;
}

/** Matches a `BeamishError`. */
export function failure(code: string, text = "") {
  return expect.objectContaining({ name: "BeamishError", code, message: expect.stringContaining(text) });
}

/** Runs a module in a Node process of its own, which must end by itself. */
export function program(source: string) {
  const args = ["--import", "tsx", "--input-type=module", "--eval", source];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: root,
    encoding: "utf8",
    timeout: 25_000,
  });
  expect(status, stderr).toBe(0);
  return { stdout: stdout.trim(), stderr };
}
