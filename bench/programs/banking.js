// Servers that call servers: an account's handler calls the account that it pays. After Savina's Bank Transaction.
// Money only moves to a later account, so that no calls form a cycle.
import { send, spawn } from "beamish";
import { defineServer } from "beamish/otp";
import { check, figure } from "../meters.js";
import { inProportion, nextRandom } from "./shared.js";

const ACCOUNTS = 100;
const TELLERS = 20;

const Account = defineServer({
  name: "Account",
  init: () => ({ balance: 0 }),
  calls: {
    balance: (ctx) => ctx.state.balance,
    deposit(ctx, amount) {
      ctx.state.balance += amount;
    },
    *transfer(ctx, { to, amount }) {
      yield* to.call("deposit", amount);
      ctx.state.balance -= amount;
    },
  },
});

function* teller(_self, parent, accounts, seed, transfers) {
  let moved = 0;
  for (let amount = 1; amount <= transfers; amount++) {
    seed = nextRandom(seed);
    const from = seed % (ACCOUNTS - 1);
    seed = nextRandom(seed);
    const to = from + 1 + (seed % (ACCOUNTS - 1 - from));
    yield* accounts[from].call("transfer", { to: accounts[to], amount });
    moved += amount * (to - from);
  }
  send(parent, { type: "done", moved });
}

function* main(self, transfers) {
  const accounts = [];
  for (let i = 0; i < ACCOUNTS; i++) accounts.push(yield* Account.start());
  for (let seed = 1; seed <= TELLERS; seed++) spawn(teller, self, accounts, seed, transfers);
  let moved = 0;
  for (let i = 0; i < TELLERS; i++) moved += (yield* self.receive("done")).moved;
  // Weighing each balance by its place shows that the money went to the right accounts.
  let weighted = 0;
  for (const [place, account] of accounts.entries()) {
    weighted += (place + 1) * (yield* account.call("balance"));
    yield* account.stop();
  }
  check(weighted, moved);
}

const AsyncAccount = defineServer({
  name: "AsyncAccount",
  init: () => ({ balance: 0 }),
  calls: {
    balance: async (ctx) => ctx.state.balance,
    async deposit(ctx, amount) {
      ctx.state.balance += amount;
    },
    async transfer(ctx, { to, amount }) {
      await to.call("deposit", amount);
      ctx.state.balance -= amount;
    },
  },
});

async function asyncTeller(_self, parent, accounts, seed, transfers) {
  let moved = 0;
  for (let amount = 1; amount <= transfers; amount++) {
    seed = nextRandom(seed);
    const from = seed % (ACCOUNTS - 1);
    seed = nextRandom(seed);
    const to = from + 1 + (seed % (ACCOUNTS - 1 - from));
    await accounts[from].call("transfer", { to: accounts[to], amount });
    moved += amount * (to - from);
  }
  send(parent, { type: "done", moved });
}

async function asyncMain(self, transfers) {
  const accounts = [];
  for (let i = 0; i < ACCOUNTS; i++) accounts.push(await AsyncAccount.start());
  for (let seed = 1; seed <= TELLERS; seed++) spawn(asyncTeller, self, accounts, seed, transfers);
  let moved = 0;
  for (let i = 0; i < TELLERS; i++) moved += (await self.receive("done")).moved;
  let weighted = 0;
  for (const [place, account] of accounts.entries()) {
    weighted += (place + 1) * (await account.call("balance"));
    await account.stop();
  }
  check(weighted, moved);
}

export default {
  title: (size) => `${figure(TELLERS * size)} transfers among ${ACCOUNTS} servers that call each other`,
  size: inProportion(1000),
  generators: main,
  async: asyncMain,
};
