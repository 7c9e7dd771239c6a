import { processes, spawn } from "beamish";
import { DynamicSupervisor, feed, Groups, Registry, runApplication, Supervisor, Task } from "beamish/otp";
import { expect, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { never, trace, Worker, worker } from "./workers.ts";

freshRuntime();
const tree = (spec) => Supervisor.start({ children: [worker("a")], ...spec });
const significant = () => worker("b", { significant: true, restart: "transient" });

function locked() {
  const stream = new ReadableStream();
  stream.getReader();
  return stream;
}

test.each([
  [/Supervisor: options must be an object/, () => Supervisor.start()],
  [/Supervisor: options must be an object/, () => Supervisor.start([worker("a")])],
  [/children must be an array/, () => tree({ children: undefined })],
  [/children\[1\] must be a child spec/, () => tree({ children: [worker("a"), Worker] })],
  [/children\[1\].*Task.child/, () => tree({ children: [worker("a"), never] })],
  [/Child .a.: id is used twice/, () => tree({ children: [worker("a"), worker("a")] })],
  [/Child .b.: significant/, () => tree({ children: [worker("a"), significant()] })],
  [/strategy must be one of/, () => tree({ strategy: "oneForOne" })],
  [/autoShutdown must be/, () => tree({ autoShutdown: true })],
  [/maxRestarts must be/, () => tree({ maxRestarts: -1 })],
  [/within must be/, () => tree({ within: "5s" })],
  [/unknown option .period/, () => tree({ period: 5 })],
  [/Child .b.: restart/, () => worker("b", { restart: "always" })],
  [/Child .b.: shutdown/, () => worker("b", { shutdown: "brutal_kill" })],
  [/Child .b.: backoff.max/, () => worker("b", { backoff: { min: 5 } })],
  [/Child .b.: backoff/, () => worker("b", { backoff: 100 })],
  [/startChild: spec/, ({ supervisor }) => supervisor.startChild({ id: "a" })],
  [/Child .b.: significant/, ({ supervisor }) => supervisor.startChild(significant())],
  [/terminateChild: id/, ({ supervisor, pid }) => supervisor.terminateChild(pid)],
  [/restartChild: id/, ({ supervisor }) => supervisor.restartChild()],
  [/deleteChild: id/, ({ supervisor }) => supervisor.deleteChild(1)],
  [/maxChildren must be/, () => DynamicSupervisor.start({ maxChildren: 1.5 })],
  [/unknown option .children/, () => DynamicSupervisor.child({ children: [] })],
  [/Child .b.: significant/, ({ dynamic }) => dynamic.startChild(significant())],
  [/terminateChild: pid.*handle's/, ({ dynamic }) => dynamic.terminateChild(dynamic)],
  [/Task.start/, () => Task.start(Promise.resolve())],
  [/Task.start: options/, () => Task.start(never, null)],
  [/Task.start: timeout/, () => Task.start(never, { timeout: NaN })],
  [/Task.child/, () => Task.child("work")],
  [/result: options/, ({ pid }) => Task.at(pid).result(100)],
  [/at: the address/, () => Task.at()],
  [/Task.map: items/, () => Task.map(5, String)],
  [/Task.map: work/, () => Task.map([])],
  [/Task.map: concurrency/, () => Task.map([], String, { concurrency: 0 })],
  [/Task.map: ordered/, () => Task.map([], String, { ordered: "no" })],
  [/Task.map: signal/, () => Task.map([], String, { signal: new AbortController() })],
  [/Registry: name/, () => Registry.start({ name: "r" })],
  [/key must be a string or a finite number/, ({ registry }) => registry.key({ id: 1 })],
  [/getOrStart: key/, ({ registry }) => registry.getOrStart(NaN, worker("a"))],
  [/getOrStart: spec/, ({ registry }) => registry.getOrStart(1, Worker)],
  [/getOrStart: supervisor/, ({ registry, supervisor }) => registry.getOrStart(1, worker("a"), supervisor)],
  [/Groups: options/, () => Groups.child("g", null)],
  [/join: group/, ({ groups, pid }) => groups.join(pid, "news")],
  [/leave: pid/, ({ groups }) => groups.leave("news")],
  [/members: group/, ({ groups }) => groups.members()],
  [/broadcast: group/, ({ groups }) => groups.broadcast({ type: "news" })],
  [/feed: owner/, ({ pid }) => feed([], pid)],
  [/feed: source/, ({ pid }) => feed(pid, Promise.resolve([]))],
  [/feed: source.*nothing else is reading/, ({ pid }) => feed(pid, locked())],
  [/feed: window/, ({ pid }) => feed(pid, [], { window: 0 })],
  [/runApplication: deadline/, () => runApplication({ children: [] }, { deadline: "1s" })],
  [/children must be an array/, () => runApplication({})],
  [/runApplication: tree/, () => runApplication(Supervisor.child({ children: [] }))],
])("bad input is refused with %s, and starts nothing", async (message, use) => {
  const given = {
    supervisor: await Supervisor.start({ children: [] }),
    dynamic: await DynamicSupervisor.start(),
    registry: await Registry.start(),
    groups: await Groups.start(),
    pid: spawn(never),
  };
  const refusal = { code: "invalid_argument", message: expect.stringMatching(message) };
  await expect((async () => use(given))()).rejects.toMatchObject(refusal);
  expect([trace, processes().length, process.listenerCount("SIGINT")]).toEqual([[], 5, 0]);
});
