import { defineEntity, Entities, postgresStore, sqliteStore } from "beamish/entities";

const Counter = defineEntity({ name: "Counter", init: () => 0, calls: { add: async (ctx) => ++ctx.state } });

/** Gives the counts before and after a restart, or why there are none. */
async function count(store) {
  try {
    const counts = [];
    while (counts.length < 2) {
      const entities = await Entities.start({ store, entities: [Counter] });
      counts.push(await Counter.at("key").call("add"));
      await entities.stop();
    }
    return counts;
  } catch ({ cause }) {
    return `${cause.code}: ${cause.message}`;
  }
}

async function main() {
  const sqlite = await count(sqliteStore(`out/entities-${process.pid}-${Date.now()}.db`));
  // The driver isn't installed, so this dials nothing.
  console.log(JSON.stringify({ sqlite, postgres: await count(postgresStore("postgres://127.0.0.1:1/none")) }));
}
main();
