import { strict as assert } from "node:assert";
import { exited, spawn } from "beamish";
import { nodes } from "beamish/cluster";
import { headers } from "next/headers";
import { runChecks } from "../../../shared/checks";

export const dynamic = "force-dynamic";

export async function GET(): Promise<Response> {
  // Next.js keeps the request in an AsyncLocalStorage, which a process must not see.
  await headers();
  const reason = await exited(spawn(async () => void (await headers())));
  assert.match(String(reason), /outside a request scope/);
  assert.deepEqual(nodes(), []);
  return Response.json(await runChecks());
}
