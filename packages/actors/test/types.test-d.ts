import {
  type Down,
  type Exit,
  exited,
  name,
  type Op,
  offer,
  type Pid,
  register,
  type Self,
  type Steps,
  send,
  sendAfter,
  sendEvery,
  spawn,
  spawnWith,
  type TIMEOUT,
  whereis,
} from "beamish";
import { expectTypeOf } from "vitest";

type Add = { type: "add"; n: number };
type Total = { type: "total"; to: Pid<number> };
type Message = Add | Total;

declare function adder(self: Self<Message>, total: number): Steps;
declare function reader(self: Self<string>): Promise<void>;
const pid = spawn(adder, 0);
const typed = name<Message>("adder");

expectTypeOf(pid).toEqualTypeOf<Pid<Message>>();
expectTypeOf(spawn(reader)).toEqualTypeOf<Pid<string>>();
expectTypeOf(spawnWith({ name: typed }, adder, 0)).toEqualTypeOf<Pid<Message>>();
expectTypeOf(whereis(typed)).toEqualTypeOf<Pid<Message> | undefined>();
expectTypeOf<Op<number>>().toExtend<Promise<number>>();
expectTypeOf(pid).toExtend<Pid<Add>>();
expectTypeOf<Pid<Add>>().not.toExtend<Pid<Message>>();

send(pid, { type: "add", n: 1 });
send(typed, { type: "add", n: 1 });
send("untyped", 1);
register(typed, pid);
exited(pid);

// @ts-expect-error: an argument is missing
spawn(adder);
// @ts-expect-error: a wrong argument
spawn(adder, "0");
// @ts-expect-error: a wrong payload
send(pid, { type: "add", n: "1" });
// @ts-expect-error: a wrong message, by name
send(typed, { type: "sub" });
// @ts-expect-error: a wrong message, on another node
send({ node: "b", name: typed }, 1);
// @ts-expect-error: a bare pid accepts nothing
send(pid as Pid, { type: "add", n: 1 });
// @ts-expect-error: a wrong reply address
send(pid, { type: "total", to: spawn(reader) });
// @ts-expect-error: a wrong offer
offer(pid, 1);
// @ts-expect-error: a wrong message, later
sendAfter(1, pid, 1);
// @ts-expect-error: a wrong message, repeated
sendEvery(1, typed, 1);
// @ts-expect-error: the process doesn't accept what the name promises
register(typed, spawn(reader));
// @ts-expect-error: the same, at the spawn
spawnWith({ name: typed }, reader);
// @ts-expect-error: an unknown policy
spawnWith({ mailbox: { limit: 1, overflow: "drop" } }, reader);
// @ts-expect-error: a yield without its star
spawn(function* (self: Self) {
  yield self.receive();
});

spawn(function* (self: Self<Message>) {
  expectTypeOf(yield* self.receive()).toEqualTypeOf<Message>();
  expectTypeOf(yield* self.receive("add")).toEqualTypeOf<Add>();
  expectTypeOf(yield* self.receive(["add", "total"])).toEqualTypeOf<Message>();
  expectTypeOf(yield* self.receive("add", { timeout: 1 })).toEqualTypeOf<Add | typeof TIMEOUT>();
  expectTypeOf(yield* self.receive({ timeout: 1 })).toEqualTypeOf<Message | typeof TIMEOUT>();
  expectTypeOf(yield* self.receive((message) => message.type === "total")).toEqualTypeOf<Total>();
  expectTypeOf(yield* self.wait(async (signal) => signal.aborted)).toEqualTypeOf<boolean>();
  // @ts-expect-error: no such type of message
  self.receive("sub");
  // @ts-expect-error: it doesn't accept Exit
  self.trapExits();
  // @ts-expect-error: it doesn't accept Down
  self.monitor(pid);
  // @ts-expect-error: it doesn't accept Down
  self.spawnMonitor(reader);
  // @ts-expect-error: the new body takes other messages
  self.become(reader);
  return self.become(adder, 1);
});

spawn(async (self: Self<Add | Exit | Down>) => {
  self.trapExits();
  self.demonitor(self.monitor(typed), { flush: true });
  expectTypeOf(self.spawnLink(adder, 0)).toEqualTypeOf<Pid<Message>>();
  expectTypeOf(await self.receive("DOWN")).toEqualTypeOf<Down>();
  for await (const message of self) expectTypeOf(message).toEqualTypeOf<Add | Exit | Down>();
});

// A process may accept more than its name promises, and never less.
spawnWith({ name: name<number>("narrow") }, function* (_self: Self<number | string>) {});
// @ts-expect-error: the name lets a string through
spawnWith({ name: name<number | string>("wide") }, function* (_self: Self<number>) {});
spawnWith({ name: name<unknown>("untyped") }, function* (_self: Self<number>) {});
spawnWith({ name: name<number>("any") }, function* (_self: Self) {});

// Where the pid goes doesn't decide what the body receives.
const _anyPids: Pid[] = [
  spawn(function* (self) {
    expectTypeOf(yield* self.receive()).toEqualTypeOf<unknown>();
  }),
];
