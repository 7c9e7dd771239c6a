/** A server and a machine that run whatever they are sent. */

import { defineMachine, defineServer } from "beamish/otp";

export { failure } from "../../actors/test/support.ts";
export * from "../../actors/test/virtual.ts";

const handlers = {
  calls: { run: (ctx, work) => work(ctx) },
  casts: { run: (ctx, work) => work(ctx) },
  info: (ctx, work) => work(ctx),
};

/** The argument of either is a function for `init` to run. */
export const KINDS = {
  server: (extra = {}) => defineServer({ name: "Subject", init: (work, ctx) => work?.(ctx), ...handlers, ...extra }),
  machine: (extra = {}) =>
    defineMachine({
      name: "Subject",
      async init(work, ctx) {
        return { state: "a", data: await work?.(ctx) };
      },
      states: { a: {}, b: {} },
      anyState: handlers,
      ...extra,
    }),
};

export const Server = KINDS.server();
export const Machine = KINDS.machine();
