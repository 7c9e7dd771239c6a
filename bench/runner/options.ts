import { parseArgs } from "node:util";
import { programNames } from "./suite.ts";
import { workloadNames } from "./workload.ts";

export const usage = `Usage: npm run bench -- [flags] [name...]

Whole programs, or "programs" for all of them: ${programNames.join(", ")}

Workloads: ${workloadNames.join(", ")}

  --runs N       Measurements of each side, and so pairs for each ratio (default 7)
  --seconds S    The least time of a measurement (default 1); a scale below 1 shrinks it too
  --scale X      Run everything at X times its size (default 1)
  --peers        Also run nact, XState, Effect, workerd, and on Node 26 DBOS and pg-boss, installing them in bench/peers
  --side NAME    Run only this side, such as Beamish or BEAM; may be repeated
  --node BINARY  The Node that runs the JavaScript sides (default: this one)
  --json         Print every sample as JSON`;

export interface Options {
  programs: string[];
  workloads: string[];
  runs: number;
  seconds: number;
  scale: number;
  peers: boolean;
  sides: string[] | undefined;
  node: string;
  json: boolean;
  help: boolean;
}

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      runs: { type: "string", default: "7" },
      seconds: { type: "string", default: "1" },
      scale: { type: "string", default: "1" },
      peers: { type: "boolean", default: false },
      side: { type: "string", multiple: true },
      node: { type: "string", default: process.execPath },
      json: { type: "boolean", default: false },
      help: { type: "boolean", short: "h", default: false },
    },
  });
  const runs = Number(values.runs);
  const scale = Number(values.scale);
  if (!Number.isInteger(runs) || runs < 1)
    throw new Error(`--runs expects a whole number from 1, got "${values.runs}"`);
  if (!Number.isFinite(scale) || scale <= 0) throw new Error(`--scale expects a number above 0, got "${values.scale}"`);
  const seconds = Number(values.seconds);
  if (!Number.isFinite(seconds) || seconds < 0)
    throw new Error(`--seconds expects a number from 0, got "${values.seconds}"`);
  const known = ["programs", ...programNames, ...workloadNames];
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`unknown name "${unknown}"; expected ${known.join(", ")}`);
  const names = positionals.length > 0 ? positionals : known;
  return {
    ...values,
    programs: programNames.filter((name) => names.includes(name) || names.includes("programs")),
    workloads: names.filter((name) => workloadNames.includes(name)),
    runs,
    seconds: seconds * Math.min(scale, 1),
    scale,
    sides: values.side,
  };
}
