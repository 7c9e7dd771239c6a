import assert from "node:assert/strict";
import { exited, isAlive, type Self, send, spawn } from "beamish";
import { adding, counter, pid } from "./counter.js";

const total = await adding;
assert.equal(total satisfies number, 42);
assert.ok(isAlive(pid));
await counter.stop();

// No return type is written, so the declaration must name the inferred one.
export function* receiveOnce(self: Self<number>) {
  yield* self.receive();
}

export const once = spawn(receiveOnce);
send(once, 1);
assert.equal(await exited(once), "normal");

/** Never called. Were a type silently `any`, its line would compile, and the directive would be the error. */
export function mistakes(): void {
  // @ts-expect-error: the reply is a number
  total satisfies string;
  // @ts-expect-error: there is no such request
  counter.call("subtract", 1);
  // @ts-expect-error: a pid is no number
  pid satisfies number;
  // @ts-expect-error: the process takes numbers
  send(once, "one");
}
