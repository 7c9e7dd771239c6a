import { mkdtempSync, rmSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { metrics } from "beamish";
import { defineEntity } from "beamish/entities";
import { onTestFinished, vi } from "vitest";

const require = createRequire(import.meta.url);
/** The store's own driver. Two copies of SQLite in one program don't see each other's locks. */
export const Database = isBuiltin("node:sqlite") ? require("node:sqlite").DatabaseSync : require("libsql");

export const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 });
export const codeOf = (op) =>
  op.then(
    () => "no error",
    (error) => error.code,
  );
export const meter = (type: string) => metrics().entities.find((one) => one.type === type);

export function newFile() {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, "entities.db");
}

/** As an operator would, on a connection of their own. */
export function querySqlite(path: string, sql: string) {
  const database = new Database(path);
  try {
    database.exec("PRAGMA busy_timeout = 5000");
    return /^\s*SELECT/.test(sql) ? database.prepare(sql).all() : void database.exec(sql);
  } finally {
    database.close();
  }
}

export const Account = defineEntity({
  name: "Account",
  init: () => ({ balance: 0 }),
  calls: {
    balance: (ctx) => ctx.state.balance,
    add: (ctx, amount: number) => (ctx.state.balance += amount),
    pay(ctx, { to, amount }: { to: string; amount: number }) {
      if (amount > ctx.state.balance)
        return ctx.fail(Object.assign(new RangeError("insufficient funds"), { code: "funds" }));
      ctx.state.balance -= amount;
      ctx.cast(Account.at(to), "credit", amount);
    },
  },
  casts: {
    credit(ctx, amount: number) {
      ctx.state.balance += amount;
    },
  },
});

/** Its call runs whatever it is given, so that each test can write its own handler. */
export const Box = defineEntity({
  name: "Box",
  init: () => [],
  calls: {
    get: (ctx) => ctx.state,
    set(ctx, state) {
      ctx.state = state;
    },
    run: (ctx, handler) => handler(ctx),
  },
  casts: {
    push: (ctx, item) => void ctx.state.push(item),
    again(ctx, { left, ms }) {
      ctx.state.push(left);
      if (left > 0) ctx.setTimer("again", ms, "again", { left: left - 1, ms });
    },
  },
});

/** Each way to write a handler that waits once, and then does `work`. */
export const styles = {
  plain: (work) => work,
  async: (work) => async (ctx, payload) => {
    await ctx.self.sleep(1);
    return work(ctx, payload);
  },
  generator: (work) =>
    function* (ctx, payload) {
      yield* ctx.self.sleep(1);
      return work(ctx, payload);
    },
};
