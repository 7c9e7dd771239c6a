import { nodes } from "beamish/cluster";
import { simulate } from "beamish/testing";
import { runChecks } from "../shared/checks";

async function main(): Promise<void> {
  const simulated: number = await simulate(() => 42);
  console.log(JSON.stringify({ checks: await runChecks(), simulated, nodes: nodes() }));
}

main();
