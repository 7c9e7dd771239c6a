// Measures the whole programs, with one long-lived Node and one long-lived BEAM for each of its variants.
import { startResident } from "./child.ts";
import { type Result, summarize } from "./results.ts";
import { type Contender, type Plan, sample, withBestVariants } from "./sample.ts";
import { beamVariants, isChosen, path, type Runtimes, secondsArgument } from "./sides.ts";

/** The default export of a file in bench/programs, but for its bodies, which only bench/suite runs. */
interface Program {
  title(size: number): string;
  size(scale: number): number;
}

const KINDS = { Beamish: "generators", "Beamish, async": "async" };

const programs: Record<string, Program> = (await import(new URL("../suite/programs.js", import.meta.url).href))
  .programs;

export const programNames = Object.keys(programs);

export async function runSuite(names: string[], scale: number, runtimes: Runtimes, plan: Plan): Promise<Result[]> {
  const node = startResident([runtimes.node, path("../suite/serve.js"), String(scale), String(plan.seconds)]);
  // BEAM keeps its own process limit where the trees fit in it, lest a far larger table slow its spawns.
  const beams = beamVariants(runtimes, ["suite", "main"], scale > 1).map(({ variant, command }) => ({
    variant,
    resident: startResident(command),
  }));

  function contendersFor(name: string, size: number): Contender[] {
    const onNode = Object.entries(KINDS).map(
      ([side, kind]): Contender => ({ side, measure: (seconds) => node.ask(`${name} ${kind} ${size} ${seconds}`) }),
    );
    const onBeam = beams.map(
      ({ variant, resident }): Contender => ({
        side: "BEAM",
        variant,
        measure: (seconds) => resident.ask(`${name.replaceAll("-", "_")} ${size} ${secondsArgument(seconds)}`),
      }),
    );
    return [...onNode, ...onBeam].filter(({ side }) => isChosen(side, runtimes));
  }

  try {
    const subjects = names.map((name) => {
      const program = programs[name] as Program;
      const size = program.size(scale);
      return { name, title: program.title(size), unit: "ms", size, baseline: "BEAM", targets: [] };
    });
    const groups: Contender[][] = [];
    for (const { name, size } of subjects) {
      const contenders = contendersFor(name, size);
      // One unrecorded run loads BEAM's modules, and gets Node's warm-up out from between the halves of a pair.
      await sample([contenders], { runs: 1, seconds: 0, announce: () => plan.announce("warming up") });
      groups.push(await withBestVariants(contenders, plan));
    }
    const sampled = await sample(groups, plan);
    return subjects.map((subject, i) => summarize(subject, sampled[i] ?? [])).filter(({ sides }) => sides.length > 0);
  } finally {
    node.stop();
    for (const { resident } of beams) resident.stop();
  }
}
