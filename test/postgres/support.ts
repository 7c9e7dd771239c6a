import { randomUUID } from "node:crypto";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { Owner } from "../cluster/fixtures/behaviours.ts";
import { queryPostgres } from "../support/postgres-server.js";

export const failure = (text: string, code = "noconnection") => ({ code, message: expect.stringContaining(text) });
export const candidacy = (lease?: number, journal?: string) => ({
  name: "owner",
  lease,
  child: (token: number) => Owner.child({ token, journal }),
});

/** Makes a role that may do nothing yet, and gives its URL. */
export async function newRole(url: string) {
  const role = `role_${randomUUID().slice(0, 8)}`;
  await queryPostgres(url, `CREATE ROLE ${role} LOGIN`);
  return { role, url: url.replace("beamish@", `${role}@`) };
}

/** A connection that lasts as long as the test. */
export async function sessionOn(url: string) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

/** Stops it when the test is over. */
export function stoppedLater<T extends { stop(): unknown }>(thing: T): T {
  onTestFinished(() => void thing.stop());
  return thing;
}
