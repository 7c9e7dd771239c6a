import { now, type Op, type Self, sendEvery, type TIMEOUT } from "beamish";
import { defineServer, Pool, type PoolHandle } from "beamish/otp";
import { expectTypeOf } from "vitest";

type Quit = { type: "quit" };
type Tick = { type: "tick" };
declare const self: Self<Quit | Tick>;
declare const signal: AbortSignal;

expectTypeOf(self.race([self.receive("quit"), Promise.resolve(1)])).toEqualTypeOf<Op<Quit | number>>();
expectTypeOf(self.race([self.receive("quit"), self.sleep(1).then(() => 1)])).toEqualTypeOf<Op<Quit | number>>();
expectTypeOf(self.race([self.receive({ timeout: 1 })])).toEqualTypeOf<Op<Quit | Tick | typeof TIMEOUT>>();
// @ts-expect-error A plain value would always win.
self.race([1]);

expectTypeOf(self.receive({ signal })).toEqualTypeOf<Op<Quit | Tick>>();
expectTypeOf(self.receive("quit", { signal })).toEqualTypeOf<Op<Quit>>();
expectTypeOf(self.receive("quit", { signal, timeout: 1 })).toEqualTypeOf<Op<Quit | typeof TIMEOUT>>();
// @ts-expect-error A controller is not its signal.
self.receive({ signal: new AbortController() });

expectTypeOf(now()).toEqualTypeOf<number>();
sendEvery(5, self, { type: "tick" }, { coalesce: true });

const Renderer = defineServer({
  name: "Renderer",
  drain: 5000,
  init: () => 0,
  calls: { render: (ctx, page: string) => (ctx.signal.aborted ? "" : page) },
});
type Worker = Awaited<ReturnType<typeof Renderer.start>>;

const pool = await Pool.start({ size: 4, worker: Renderer.child() });
expectTypeOf(pool).toEqualTypeOf<PoolHandle<Worker>>();
expectTypeOf(pool.run((worker) => worker.call("render", "page", { signal }))).toEqualTypeOf<Op<string>>();
expectTypeOf(pool.run(async (worker) => (await worker.call("render", "page")).length)).toEqualTypeOf<Op<number>>();
expectTypeOf(
  pool.run(function* (worker, own) {
    yield* own.sleep(1);
    return yield* worker.call("render", "page");
  }),
).toEqualTypeOf<Op<string>>();
// @ts-expect-error The worker has no such request.
pool.run((worker) => worker.call("print"));
// @ts-expect-error A worker is a child spec, not a definition.
Pool.start({ size: 4, worker: Renderer });
