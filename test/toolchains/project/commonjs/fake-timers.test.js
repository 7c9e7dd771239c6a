const { setTimeout: delay } = require("node:timers/promises");
const { isBuiltin } = require("node:module");

const DAY = 86_400_000;
// Before Beamish is loaded, as with `fakeTimers: { enableGlobally: true }`.
jest.useFakeTimers({ now: DAY });
const { defineEntity, Entities, memoryStore, sqliteStore } = require("beamish/entities");

const Diary = defineEntity({
  name: "Diary",
  init: () => [],
  calls: {
    plan(ctx) {
      ctx.setTimer("soon", 10, "note", new Date());
      ctx.setTimer("tomorrow", DAY, "note", new Date());
    },
    read: (ctx) => ctx.state,
  },
  casts: { note: (ctx, date) => void ctx.state.push(date) },
});

const stores = { memory: memoryStore };
if (isBuiltin("node:sqlite")) stores.SQLite = () => sqliteStore(`entities-${process.pid}.db`);

test.each(Object.keys(stores))("in %s, dates are stored, and timers go by the real clock", async (store) => {
  jest.setSystemTime(DAY);
  const entities = await Entities.start({ store: stores[store](), entities: [Diary] });
  const diary = Diary.at("key");
  await diary.call("plan");
  while ((await diary.call("read")).length === 0) await delay(5);
  jest.advanceTimersByTime(40_000 * DAY);
  await diary.cast("note", new Date(5));
  expect(await diary.call("read")).toEqual([new Date(DAY), new Date(5)]);
  await entities.stop();
});
