import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Workload, workloadUrl } from "./workload.ts";

/** One way to run one side. A side with several, as BEAM has, is judged by its best. */
export interface Program {
  side: string;
  variant?: string;
  /** The size and the count are appended. It prints a `Measurement` as its last line. */
  command: [string, ...string[]];
}

/** What there is to run the programs on. */
export interface Runtimes {
  node: string;
  beam: boolean;
  peers: boolean;
}

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const BEAM_SOURCES = path("../beam");
const BEAM_BUILD = path("../../.cache/beam");
const PEERS = ["nact", "XState", "Effect"];

/** Compiles the Erlang programs and gives OTP's release, or `undefined` if Erlang isn't installed. */
export function prepareBeam(): string | undefined {
  const ask = 'io:format("OTP ~s (~s)", [erlang:system_info(otp_release), erlang:system_info(emu_flavor)]), halt().';
  const { error, stdout } = spawnSync("erl", ["-noshell", "-eval", ask], { encoding: "utf8" });
  if (error) return undefined;
  mkdirSync(BEAM_BUILD, { recursive: true });
  const sources = readdirSync(BEAM_SOURCES).filter((file) => file.endsWith(".erl"));
  execFileSync("erlc", ["-Werror", "-o", BEAM_BUILD, ...sources], { cwd: BEAM_SOURCES, stdio: ["ignore", 2, 2] });
  return stdout;
}

export function installPeers(): void {
  const cwd = path("../peers");
  const installed = spawnSync("npm", ["ls"], { cwd }).status === 0;
  if (!installed) execFileSync("npm", ["ci", "--ignore-scripts"], { cwd, stdio: ["ignore", 2, 2] });
}

export function programsFor(name: string, workload: Workload, runtimes: Runtimes): Program[] {
  const onNode = (side: string, module: URL): Program => ({
    side,
    command: [runtimes.node, "--expose-gc", path("../measure.js"), module.href, side],
  });
  const programs = Object.keys(workload.sides).map((side) => onNode(side, workloadUrl(name)));

  if (runtimes.beam && workload.beam) {
    const args = ["+P", "4000000", "-noshell", "-pa", BEAM_BUILD, "-run", "measure", "main", workload.beam];
    programs.push(
      { side: "BEAM", variant: "+S 1", command: ["erl", "+S", "1", ...args] },
      { side: "BEAM", variant: "default", command: ["erl", ...args] },
    );
  }
  for (const peer of runtimes.peers ? PEERS : []) {
    const module = new URL(`../peers/${peer.toLowerCase()}/${name}.js`, import.meta.url);
    if (existsSync(module)) programs.push(onNode(peer, module));
  }
  return programs;
}
