import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { type Options, parseOptions, usage } from "./options.ts";
import { overall } from "./overall.ts";
import { formatOverall, formatResult } from "./report.ts";
import type { Result } from "./results.ts";
import type { Plan } from "./sample.ts";
import { installPeers, prepareBeam, type Runtimes } from "./sides.ts";
import { runWorkload } from "./single.ts";
import { runSuite } from "./suite.ts";

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[2K${text}`);
}

/** Gives the exit status. A missed target is a finding; only a program that failed is an error. */
async function bench(options: Options): Promise<number> {
  const { runs, seconds, scale, peers, sides, node, json } = options;
  const nodeVersion = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
  const beam = prepareBeam();
  if (!beam) console.error("Erlang isn't installed, so BEAM is left out. On Debian: apt-get install erlang-base");
  if (peers) installPeers();

  const machine = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: nodeVersion, beam };
  if (!json) {
    console.log(`Node ${nodeVersion}, ${beam ?? "no Erlang"}, ${machine.cores} cores of ${machine.cpu}`);
    console.log(`Medians of ${runs} measurements of at least ${seconds} s, with their ranges. Less is better.`);
    console.log("A ratio is the median of the pairs' ratios: how many times better that side did than the one named.");
  }

  const nodeMajor = Number.parseInt(nodeVersion.slice(1), 10);
  const runtimes: Runtimes = { node, nodeMajor, beam: beam !== undefined, peers, sides };
  const planFor = (name: string): Plan => ({ runs, seconds, announce: (step) => showProgress(`${name}: ${step}`) });
  const print = (text: string): void => {
    if (!json) console.log(`\n${text}`);
  };

  const programs =
    options.programs.length > 0 ? await runSuite(options.programs, scale, runtimes, planFor("programs")) : [];
  showProgress("");
  const suite = { programs, overall: overall(programs) };
  for (const text of [...programs.map(formatResult), ...suite.overall.map(formatOverall)]) print(text);

  const results: Result[] = [];
  for (const name of options.workloads) {
    const result = await runWorkload(name, scale, runtimes, planFor(name));
    showProgress("");
    if (typeof result === "string") {
      console.error(`\n${name} is left out: ${result}`);
      continue;
    }
    results.push(result);
    print(formatResult(result));
  }

  if (json) console.log(JSON.stringify({ machine, runs, seconds, scale, suite, results }, null, 2));
  return [...programs, ...results].some((result) => result.sides.some(({ error }) => error)) ? 1 : 0;
}

try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(usage);
  else process.exitCode = await bench(options);
} catch (error) {
  console.error(`bench: ${(error as Error).message}`);
  process.exitCode = 2;
}
