// Many to one, with replies: clients write to a server and read back. After Savina's Concurrent Dictionary.
import { send, spawn } from "beamish";
import { defineServer } from "beamish/otp";
import { check, figure, sumTo } from "../meters.js";
import { inProportion } from "./shared.js";

const CLIENTS = 20;
const KEYS_EACH = 100;
const READS_A_WRITE = 9;

const Dictionary = defineServer({
  name: "Dictionary",
  init: () => new Map(),
  calls: {
    read: (ctx, key) => ctx.state.get(key),
    write(ctx, { key, value }) {
      ctx.state.set(key, value);
    },
  },
});

function* client(_self, parent, dictionary, id, writes) {
  let sum = 0;
  for (let value = 1; value <= writes; value++) {
    const key = id * KEYS_EACH + (value % KEYS_EACH);
    yield* dictionary.call("write", { key, value });
    for (let i = 0; i < READS_A_WRITE; i++) sum += yield* dictionary.call("read", key);
  }
  send(parent, { type: "done", sum });
}

function* main(self, writes) {
  const dictionary = yield* Dictionary.start();
  for (let id = 1; id <= CLIENTS; id++) spawn(client, self, dictionary, id, writes);
  let total = 0;
  for (let i = 0; i < CLIENTS; i++) total += (yield* self.receive("done")).sum;
  yield* dictionary.stop();
  check(total, CLIENTS * READS_A_WRITE * sumTo(writes));
}

const AsyncDictionary = defineServer({
  name: "AsyncDictionary",
  init: () => new Map(),
  calls: {
    read: async (ctx, key) => ctx.state.get(key),
    async write(ctx, { key, value }) {
      ctx.state.set(key, value);
    },
  },
});

async function asyncClient(_self, parent, dictionary, id, writes) {
  let sum = 0;
  for (let value = 1; value <= writes; value++) {
    const key = id * KEYS_EACH + (value % KEYS_EACH);
    await dictionary.call("write", { key, value });
    for (let i = 0; i < READS_A_WRITE; i++) sum += await dictionary.call("read", key);
  }
  send(parent, { type: "done", sum });
}

async function asyncMain(self, writes) {
  const dictionary = await AsyncDictionary.start();
  for (let id = 1; id <= CLIENTS; id++) spawn(asyncClient, self, dictionary, id, writes);
  let total = 0;
  for (let i = 0; i < CLIENTS; i++) total += (await self.receive("done")).sum;
  await dictionary.stop();
  check(total, CLIENTS * READS_A_WRITE * sumTo(writes));
}

export default {
  title: (size) =>
    `${CLIENTS} clients that each make ${figure(size * (READS_A_WRITE + 1))} calls to one dictionary server`,
  size: inProportion(200),
  generators: main,
  async: asyncMain,
};
