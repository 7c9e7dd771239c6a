// An OS process that serves accounts, or only calls them, as a test says. Its argument is the build to run.
import { setTimeout as delay } from "node:timers/promises";
import { pino } from "pino";
import { serveCommands } from "./commands.js";
import { defineRooms, report } from "./rooms.js";
import { defineTasks } from "./tasks.js";
import { shiftClock } from "./wall-clock.js";

const [build] = process.argv.slice(2);
const { configure, metrics, shutdown } = await import(`${build}/actors.js`);
const { nats, nodeHealth, postgres: overPostgres, startNode } = await import(`${build}/cluster.js`);
const { defineEntity, defineJob, defineLog, Entities, postgresStore, sqliteStore } = await import(
  `${build}/entities.js`
);

const logs = [];
configure({ logger: pino({ level: "warn" }, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const spec = {
  name: "Account",
  init: () => ({ balance: 0, count: 0, credits: 0, timers: 0, last: {}, disorder: 0, notes: [] }),
  calls: {
    read: (ctx) => ctx.state,
    /** Gives its number among the account's payments. */
    async pay(ctx, { to, amount }) {
      if (amount % 10 === 0) await delay(3);
      const number = ++ctx.state.count;
      ctx.state.balance -= amount;
      ctx.cast(Account.at(to), "credit", { from: ctx.key, number, amount });
      ctx.setTimer(`timer ${number}`, amount * 5, "ring");
      return number;
    },
    refuse: (ctx) => ctx.fail(Object.assign(new RangeError("refused"), { code: "mine" })),
    crash() {
      throw new TypeError("bug");
    },
    pid: (ctx) => String(ctx.self) && process.pid,
    hold: (_ctx, ms) => delay(ms),
  },
  casts: {
    *credit(ctx, { from, number, amount }) {
      if (amount % 10 === 1) yield* ctx.self.sleep(1);
      if (number <= ctx.state.last[from]) ctx.state.disorder++;
      ctx.state.last[from] = number;
      ctx.state.balance += amount;
      ctx.state.credits++;
    },
    ring: (ctx) => void ctx.state.timers++,
    note: (ctx, note) => void ctx.state.notes.push(note),
    slowNote: (ctx, ms) => delay(ms).then(() => ctx.state.notes.push(ms)),
    die: (_ctx, ms) => delay(ms).then(() => process.kill(process.pid, "SIGKILL")),
  },
};

// A release that has no reads answers it as a call.
Object.assign(defineJob ? Object.assign(spec, { reads: {} }).reads : spec.calls, { peek: (ctx) => ctx.state });

/** Later deploys: one that adds handlers and a job, and one that also raises the version. */
const extended = {
  ...spec,
  calls: {
    ...spec.calls,
    startNote: (ctx, ms) => ctx.startJob("note", ms),
    jot: (ctx, note) => ctx.state.notes.push(note),
    remind: (ctx, { ms, note }) => ctx.setTimer(`${note}`, ms, "memo", note),
  },
  casts: { ...spec.casts, memo: spec.casts.note },
  jobs: { note: defineJob?.({ run: (job, ms) => job.self.sleep(ms).then(() => `attempt ${job.attempt}`) }) },
  done: { note: spec.casts.note },
};
const SPECS = {
  first: spec,
  extended,
  // It has lost a handler too, so neither it nor the first knows all that the other does.
  pruned: {
    ...extended,
    calls: Object.fromEntries(Object.entries(extended.calls).filter(([name]) => name !== "crash")),
  },
  migrated: { ...extended, version: 2, migrate: (old) => ({ ...old, isNew: true }) },
};

let Account;
let others;
let notes;

const commands = {
  async start({ name, transport, postgres, file, lease, keepIds, retry, heartbeatTimeout, ...rest }) {
    const { clock = 0, code = "first", moreTypes = 0, journal, rooms } = rest;
    shiftClock(clock);
    if (rooms) Account = defineRooms({ defineEntity, defineJob, defineLog });
    else Account = journal ? defineTasks({ defineEntity, defineJob }, journal) : defineEntity(SPECS[code]);
    others = Array.from({ length: moreTypes }, (_, n) => defineEntity({ ...spec, name: `Other${n}` }));
    const network = transport?.url
      ? overPostgres(transport.url, { cluster: transport.cluster })
      : transport && nats(transport);
    if (network) await startNode({ name, transport: network, heartbeatTimeout });
    const store = postgres ? postgresStore(postgres) : file && sqliteStore(file);
    if (store) await Entities.start({ store, entities: [Account, ...others], lease, keepIds, retry, maxLoaded: 15 });
  },
  call: (key, request, payload, options) => Account.at(key).call(request, payload, options),
  cast: (key, request, payload) => Account.at(key).cast(request, payload),
  history: (key, options) => Account.at(key).history(options),
  follow: (key, options) => void report(Account.at(key), options),
  keys: () => Account.keys(),
  parked: () => Account.parked(),
  shiftClock,
  meter: () => metrics().entities?.[0],
  meters: () => metrics().entities,
  health: () => nodeHealth(),
  callOther: (key, request) => others[0].at(key).call(request),
  logs: () => logs,
  /** Cancels a payment that is queued behind a slow call. */
  async cancel(key) {
    const held = Account.at(key).call("hold", 300);
    const paid = Account.at(key).call("pay", { to: key, amount: 1 }, { signal: AbortSignal.timeout(100) });
    return (await Promise.all([paid.catch(({ code }) => code), held]))[0];
  },
  /** Casts rising numbers to some keys, without waiting for any. */
  beginNotes(keys, requests = ["note"]) {
    const sent = [];
    const cast = () => {
      const request = requests[Math.floor(sent.length / keys.length) % requests.length];
      const key = keys[sent.length % keys.length];
      return Account.at(key)
        [request === "jot" ? "call" : "cast"](request, sent.length)
        .then(() => {});
    };
    notes = { sent, timer: setInterval(() => sent.push(cast().catch(({ message }) => message)), 4) };
  },
  endNotes() {
    clearInterval(notes.timer);
    return Promise.all(notes.sent);
  },
};

serveCommands(commands);
// No `process.exit` here: what has stopped must let Node end by itself.
process.once("SIGTERM", () => shutdown().then(() => process.channel.unref()));
