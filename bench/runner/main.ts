import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { type Options, parseOptions, usage } from "./options.ts";
import { formatResult } from "./report.ts";
import { type Result, summarize } from "./results.ts";
import { sample } from "./sample.ts";
import { installPeers, prepareBeam, programsFor } from "./sides.ts";
import { scaled, type Workload, workloadUrl } from "./workload.ts";

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[2K${text}`);
}

/** Gives the exit status. A missed target is a finding; only a program that failed is an error. */
async function bench({ names, runs, scale, peers, sides, node, json }: Options): Promise<number> {
  const nodeVersion = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
  const beam = prepareBeam();
  if (!beam) console.error("Erlang isn't installed, so BEAM is left out. On Debian: apt-get install erlang-base");
  if (peers) installPeers();

  const machine = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: nodeVersion, beam };
  if (!json) {
    console.log(`Node ${nodeVersion}, ${beam ?? "no Erlang"}, ${machine.cores} cores of ${machine.cpu}`);
    console.log(`Medians of ${runs}, with their ranges. Less is better. A ratio is that side over the first.`);
  }

  const results: Result[] = [];
  for (const name of names) {
    const workload: Workload = (await import(workloadUrl(name).href)).default;
    const programs = programsFor(name, workload, { node, beam: beam !== undefined, peers }).filter(
      ({ side }) => sides?.includes(side) ?? true,
    );
    const obstacle = programs.length === 0 ? "it has no such side" : workload.unavailable?.();
    if (obstacle) {
      console.error(`\n${name} is left out: ${obstacle}`);
      continue;
    }
    const sizes = scaled(workload, scale);
    const sampled = sample(programs, sizes, runs, (step) => showProgress(`${name}: ${step}`));
    showProgress("");
    const result = summarize(name, workload, sizes, sampled);
    results.push(result);
    if (!json) console.log(`\n${formatResult(result)}`);
  }

  if (json) console.log(JSON.stringify({ machine, runs, scale, results }, null, 2));
  return results.some((result) => result.sides.some(({ error }) => error)) ? 1 : 0;
}

try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(usage);
  else process.exitCode = await bench(options);
} catch (error) {
  console.error(`bench: ${(error as Error).message}`);
  process.exitCode = 2;
}
