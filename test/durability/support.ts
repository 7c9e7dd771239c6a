import { afterAll, beforeAll } from "vitest";
import { postgresUnavailable, startPostgresServer } from "../support/postgres-server.js";

/** One server for the tests of a file. */
export function sharedPostgres() {
  let server: Awaited<ReturnType<typeof startPostgresServer>>;
  beforeAll(async () => {
    const obstacle = postgresUnavailable();
    if (obstacle) throw new Error(obstacle);
    server = await startPostgresServer();
  });
  afterAll(() => server?.stop());
  return () => server;
}
