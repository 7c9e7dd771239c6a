import { parseArgs } from "node:util";
import { workloadNames } from "./workload.ts";

export const usage = `Usage: npm run bench -- [flags] [workload...]

Workloads: ${workloadNames.join(", ")}

  --runs N       Measurements of each side, each in a new OS process (default 5)
  --scale X      Run each workload at X times its size (default 1)
  --peers        Also run nact, XState and Effect, installing them in bench/peers
  --side NAME    Run only this side, such as Beamish or BEAM; may be repeated
  --node BINARY  The Node that runs the JavaScript sides (default: this one)
  --json         Print every sample as JSON`;

export interface Options {
  names: string[];
  runs: number;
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
      runs: { type: "string", default: "5" },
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
  const unknown = positionals.find((name) => !workloadNames.includes(name));
  if (unknown !== undefined) throw new Error(`unknown workload "${unknown}"; expected ${workloadNames.join(", ")}`);
  return { ...values, names: positionals.length > 0 ? positionals : workloadNames, runs, scale, sides: values.side };
}
