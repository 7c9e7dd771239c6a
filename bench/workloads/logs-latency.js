// `count` appends, one at a time, to a key that another OS process owns. PostgreSQL is the store and the transport.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { newDatabase } from "../durable/database.js";
import { startReplica, startReplicas } from "../durable/replicas.js";

let caller;

/** The caller runs no `Entities`, so each of its calls and each entry crosses between the two. */
const timeUntil =
  (event) =>
  async ({ count }) => {
    if (caller === undefined) {
      const url = await newDatabase();
      await startReplicas([{ url, types: 0, hasRooms: true }]);
      caller = await startReplica({ url, types: 0, hasRooms: true, isClient: true });
    }
    return caller("timeAppends", { event, count });
  };

export default {
  title: () => "the median time from a call that appends on another node, until its reply or its entry is here",
  unit: "ms",
  size: 1,
  count: 1000,
  grows: "count",
  sides: { "the entry": timeUntil("entry"), "the reply": timeUntil("reply") },
  targets: [{ peer: "the reply", times: 0.5 }],
  unavailable: postgresUnavailable,
};
