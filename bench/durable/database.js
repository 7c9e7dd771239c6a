import { startPostgresServer } from "../../test/support/postgres-server.js";

/** It stops when this OS process ends. */
let server;

/** Gives the URL of an empty PostgreSQL database. */
export async function newDatabase() {
  server ??= await startPostgresServer();
  return server.newDatabase();
}
