// What each replica's OS process runs. `beamish chat` starts them, and puts one port in front.
import { BeamishError } from "beamish";
import { postgres, startNode } from "beamish/cluster";
import { Entities, memoryStore, postgresStore, type Store, sqliteStore } from "beamish/entities";
import { type Settings, takeOrders } from "../../workers/src/orders.ts";
import { Http } from "./http.ts";
import { Room } from "./room.ts";

export type StoreName = "PostgreSQL" | "SQLite" | "memory";

async function startRooms({ postgres: url, file }: Settings): Promise<StoreName> {
  // A stop needn't wait for answers to finish, since they can go on elsewhere.
  const startOn = (store: Store): Promise<unknown> => Entities.start({ store, entities: [Room], drain: 500 });
  if (url !== undefined) {
    await startNode({ transport: postgres(url, { cluster: "chat-demo" }) });
    await startOn(postgresStore(url));
    return "PostgreSQL";
  }
  try {
    await startOn(sqliteStore(file));
    return "SQLite";
  } catch (error) {
    // Node 20 has no SQLite, unless `libsql` is installed.
    const { cause } = error as Error;
    if (!(cause instanceof BeamishError && cause.code === "unsupported")) throw error;
    await startOn(memoryStore());
    return "memory";
  }
}

const orders = {
  async start(settings: Settings & { page: string }): Promise<{ store: StoreName; port: number }> {
    const store = await startRooms(settings);
    const http = await Http.start(settings.page);
    return { store, port: await http.call("port") };
  },
};

export type ChatOrders = typeof orders;
takeOrders(orders);
