// Measures one workload, with a new OS process for each measurement.
import { existsSync } from "node:fs";
import { buildReleased } from "../../test/released/history.ts";
import { type Command, measureOnce } from "./child.ts";
import { type Result, summarize } from "./results.ts";
import { type Contender, type Plan, sample, withBestVariants } from "./sample.ts";
import { beamVariants, isChosen, PEERS, path, type Runtimes, secondsArgument } from "./sides.ts";
import { type Sizes, scaled, type Workload, workloadUrl } from "./workload.ts";

function contendersFor(name: string, workload: Workload, { size, count }: Sizes, runtimes: Runtimes): Contender[] {
  const contender = (side: string, command: Command): Contender => ({
    side,
    measure: async (seconds) =>
      measureOnce([...command, String(size), String(count), secondsArgument(workload.untimed ? 0 : seconds)]),
  });
  const onNode = (side: string, module: URL, exported = side): Contender =>
    contender(side, [runtimes.node, "--expose-gc", path("../measure.js"), module.href, exported]);

  const contenders = Object.keys(workload.sides).map((side) => onNode(side, workloadUrl(name)));
  for (const { variant, command } of workload.beam ? beamVariants(runtimes, ["measure", "main", workload.beam]) : []) {
    contenders.push({ ...contender("BEAM", command), variant });
  }
  for (const [peer, oldestNode] of runtimes.peers ? Object.entries(PEERS) : []) {
    const module = new URL(`../peers/${peer.toLowerCase()}/${name}.js`, import.meta.url);
    if (!existsSync(module) || !isChosen(peer, runtimes)) continue;
    const variants = workload.variants?.[peer];
    if (runtimes.nodeMajor < oldestNode)
      console.error(`\n${peer} is left out of ${name}: use --node with Node ${oldestNode}`);
    else if (variants) contenders.push(...variants.map((variant) => ({ ...onNode(peer, module, variant), variant })));
    else contenders.push(onNode(peer, module));
  }
  return contenders.filter(({ side }) => isChosen(side, runtimes));
}

function baselineOf(workload: Workload, first: string): string | undefined {
  if (workload.noRatios) return undefined;
  if (workload.beam) return "BEAM";
  return workload.targets.find((target) => "peer" in target)?.peer ?? first;
}

/** Gives the result, or why the workload was left out. */
export async function runWorkload(
  name: string,
  scale: number,
  runtimes: Runtimes,
  plan: Plan,
): Promise<Result | string> {
  const workload: Workload = (await import(workloadUrl(name).href)).default;
  const sizes = scaled(workload, scale);
  const contenders = contendersFor(name, workload, sizes, runtimes);
  const obstacle = contenders.length === 0 ? "it has no such side" : workload.unavailable?.();
  if (obstacle) return obstacle;
  if (workload.release) buildReleased(workload.release);

  const sampled = await sample([await withBestVariants(contenders, plan)], workload.once ? { ...plan, runs: 1 } : plan);
  const first = Object.keys(workload.sides)[0] as string;
  const targets = workload.targets.map((target) => ({ ...target, side: target.side ?? first }));
  const baseline = baselineOf(workload, first);
  return summarize(
    { name, title: workload.title(sizes), unit: workload.unit, ...sizes, baseline, targets },
    sampled.flat(),
  );
}
