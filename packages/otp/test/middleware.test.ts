/** A copy of a `ctx` has its state, however the callback makes the copy. */

import { send } from "beamish";
import { defineMachine, defineServer } from "beamish/otp";
import { expect } from "vitest";
import { Server, simulated } from "./subjects.ts";

const read = ({ state, user }) => `${user} sees ${state.count}`;
const withUser = (handler) => (ctx, user) => handler({ ...ctx, user });
const copy = (ctx, user) => read({ ...ctx, user });

const COPIERS = {
  middleware: withUser(read),
  "async middleware": async (ctx, user) => read({ ...(await Promise.resolve(ctx)), user }),
  *generator(ctx, user) {
    yield* ctx.self.sleep(1);
    return read({ ...ctx, user });
  },
  assign: (ctx, user) => read(Object.assign({ user }, ctx)),
  rest: ({ self: _, ...rest }, user) => read({ ...rest, user }),
  "all arguments": (...both) => copy(...both),
  bound: copy.bind(null),
  defaulted: (ctx = {}, user = "") => copy(ctx, user),
  shorthand: ($, user) => $.state && copy({ $ }.$, user),
  legacy() {
    // biome-ignore lint/complexity/noArguments: compilers for old targets write this
    return copy(...arguments);
  },
};

for (const [how, handler] of Object.entries(COPIERS)) {
  simulated(`a copy of a server's ctx has its state: ${how}`, async () => {
    const server = await defineServer({ name: "S", init: () => ({ count: 3 }), calls: { handler } }).start();
    expect(await server.call("handler", "ada")).toBe("ada sees 3");
  });
}

simulated("so it has in each of a server's callbacks", async (sim) => {
  const note = withUser(({ state, user }) => void state.push(user));
  const seen = [];
  const server = await defineServer({
    name: "S",
    init(_arg, ctx) {
      ctx.continue((next) => note(next, "step"));
      ctx.setIdleTimeout(10);
      return seen;
    },
    casts: { note },
    info: note,
    idle: (ctx) => note(ctx, "idle"),
    terminate: note,
  }).start();
  server.cast("note", "cast");
  send(server.pid, "info");
  await sim.sleep(15);
  await server.stop();
  expect(seen).toEqual(["step", "cast", "info", "idle", "normal"]);
});

simulated("a copy of a machine's ctx has its state and data, and in init its self", async (sim) => {
  const note = withUser(({ state, data }) => void data.push(state));
  const seen = [];
  const machine = await defineMachine({
    name: "M",
    init: (_arg, ctx) => ({ state: { ...ctx }.self === ctx.self ? "a" : "lost", data: seen }),
    states: { a: { enter: note, calls: { note }, casts: { note }, info: note } },
    terminate: note,
  }).start();
  machine.cast("note");
  send(machine.pid, "info");
  await machine.call("note");
  await sim.settle();
  await machine.stop();
  expect(seen).toEqual(["a", "a", "a", "a", "a"]);
});

simulated("a ctx that is handed on still reads and writes the present state, also once it is kept", async () => {
  const server = await Server.start(() => 1);
  const [kept] = await server.call("run", (ctx) => [ctx]);
  await server.call("run", (ctx) => ctx.state++);
  kept.state *= 10;
  expect([await server.call("run", (ctx) => ctx.state), { ...kept }.state]).toEqual([20, 20]);
});

simulated("a handler that only reads members of its ctx is spared the own accessor, and keeps its `this`", async () => {
  const calls = {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: anything else would hand the ctx on
    plain: (ctx) => ctx.hasOwnProperty("state"),
    handsOn(ctx) {
      return [Object.hasOwn(ctx, "state"), this === calls];
    },
  };
  const server = await defineServer({ name: "S", init: () => 0, calls }).start();
  expect([await server.call("plain"), await server.call("handsOn")]).toEqual([false, [true, true]]);
});
