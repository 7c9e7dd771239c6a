import { type Pid, type Self, send } from "beamish";
import { expose, globalName, monitorNodes, type NodeDown, type NodeUp, Singleton, startOn } from "beamish/cluster";
import { defineServer } from "beamish/otp";
import { expectTypeOf } from "vitest";

const Counter = defineServer({
  name: "Counter",
  init: (start: number) => ({ count: start }),
  calls: { add: (ctx, by: number) => (ctx.state.count += by) },
});
const Plain = defineServer({ name: "Plain", init: () => {} });

export async function remoteStarts(): Promise<void> {
  expose(Counter);
  const counter = await startOn("b", Counter, 0, { name: "counter" });
  expectTypeOf(await counter.call("add", 1)).toEqualTypeOf<number>();
  await startOn("b", Plain);
  // @ts-expect-error: the argument is a number
  await startOn("b", Counter, "zero");
  // @ts-expect-error: the argument is needed
  await startOn("b", Counter);
}

export function addresses(watcher: Self<NodeUp | NodeDown | number>, deaf: Pid<number>): void {
  monitorNodes(watcher);
  // @ts-expect-error: it doesn't take the news
  monitorNodes(deaf);
  // @ts-expect-error: the name takes numbers
  send(globalName<number>("total"), "one");
  Singleton.child({ name: "counter", child: (token) => Counter.child(token) });
}
