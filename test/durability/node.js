// An OS process that serves accounts, or only calls them, as a test says. It runs the built package.
import { setTimeout as delay } from "node:timers/promises";
import { pino } from "pino";
import { configure, metrics, shutdown } from "../../dist/actors.js";
import { nats, startNode } from "../../dist/cluster.js";
import { defineEntity, Entities, postgresStore, sqliteStore } from "../../dist/entities.js";
import { shiftClock } from "./wall-clock.js";

const logs = [];
configure({ logger: pino({ level: "warn" }, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const Account = defineEntity({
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
});

let notes;

const commands = {
  async start({ name, transport, postgres, file, lease, keepIds, retry, clock = 0, heartbeatTimeout = 2000 }) {
    shiftClock(clock);
    if (transport) await startNode({ name, transport: nats(transport), heartbeatTimeout });
    const store = postgres ? postgresStore(postgres) : file && sqliteStore(file);
    if (store) await Entities.start({ store, entities: [Account], lease, keepIds, retry, maxLoaded: 15 });
  },
  call: (key, request, payload, options) => Account.at(key).call(request, payload, options),
  cast: (key, request, payload) => Account.at(key).cast(request, payload),
  keys: () => Account.keys(),
  parked: () => Account.parked(),
  shiftClock,
  meter: () => metrics().entities?.[0],
  logs: () => logs,
  /** Cancels a payment that is queued behind a slow call. */
  async cancel(key) {
    const held = Account.at(key).call("hold", 300);
    const paid = Account.at(key).call("pay", { to: key, amount: 1 }, { signal: AbortSignal.timeout(100) });
    return (await Promise.all([paid.catch(({ code }) => code), held]))[0];
  },
  /** Casts rising numbers to some keys, without waiting for any. */
  beginNotes(keys) {
    const sent = [];
    const cast = () => Account.at(keys[sent.length % keys.length]).cast("note", sent.length);
    notes = { sent, timer: setInterval(() => sent.push(cast().catch(({ message }) => message)), 4) };
  },
  endNotes() {
    clearInterval(notes.timer);
    return Promise.all(notes.sent);
  },
};

process.on("message", async ({ id, command, args }) => {
  try {
    process.send({ id, value: await commands[command](...args) }, () => {});
  } catch ({ name, message, code, cause }) {
    process.send({ id, error: { name, message, code, cause: cause?.message } }, () => {});
  }
});
process.on("disconnect", () => process.exit(1));
// No `process.exit` here: what has stopped must let Node end by itself.
process.once("SIGTERM", () => shutdown().then(() => process.channel.unref()));
