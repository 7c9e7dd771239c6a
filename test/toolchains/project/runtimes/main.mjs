import { runChecks } from "../shared/checks.ts";
import { tryFeatures } from "../shared/features.mjs";

async function main() {
  const names = process.argv.length > 2 ? process.argv.slice(2) : undefined;
  console.log(JSON.stringify({ checks: await runChecks(), ...(await tryFeatures(names)) }));
}

main();
