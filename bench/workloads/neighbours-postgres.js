// The longest wait of a small key's calls on PostgreSQL, while `size` other keys, or `count` of them, are busy.
import { postgresUnavailable } from "../../test/support/postgres-server.js";
import { neighboursOn } from "../durable/neighbours.js";
import { POSTGRES } from "../durable/stores.js";

export default {
  ...neighboursOn(POSTGRES),
  title: () => "a small key's longest wait beside busy ones, on PostgreSQL",
  unavailable: postgresUnavailable,
};
