import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Command } from "./child.ts";

/** What there is to run the programs on. */
export interface Runtimes {
  node: string;
  nodeMajor: number;
  beam: boolean;
  peers: boolean;
  /** The only sides to run, if not all. */
  sides: string[] | undefined;
}

export const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const BEAM_SOURCES = path("../beam");
const BEAM_BUILD = path("../../.cache/beam");
/** Each has a folder in bench/peers, and is left out on a Node that is older than this. */
export const PEERS: Record<string, number> = { nact: 20, XState: 20, Effect: 20, DBOS: 26, "pg-boss": 26 };

/** Compiles the Erlang programs and gives OTP's release, or `undefined` if Erlang isn't installed. */
export function prepareBeam(): string | undefined {
  const ask = 'io:format("OTP ~s (~s)", [erlang:system_info(otp_release), erlang:system_info(emu_flavor)]), halt().';
  const { error, stdout } = spawnSync("erl", ["-noshell", "-eval", ask], { encoding: "utf8" });
  if (error) return undefined;
  mkdirSync(BEAM_BUILD, { recursive: true });
  const sources = readdirSync(BEAM_SOURCES, { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".erl"),
  );
  execFileSync("erlc", ["-Werror", "-o", BEAM_BUILD, ...sources], { cwd: BEAM_SOURCES, stdio: ["ignore", 2, 2] });
  return stdout;
}

export function installPeers(): void {
  const cwd = path("../peers");
  const installed = spawnSync("npm", ["ls"], { cwd }).status === 0;
  if (!installed) execFileSync("npm", ["ci", "--ignore-scripts"], { cwd, stdio: ["ignore", 2, 2] });
}

export function isChosen(side: string, { sides }: Runtimes): boolean {
  return sides?.includes(side) ?? true;
}

/** The commands that `run` a function on BEAM, which is sometimes faster with one scheduler than with its default. */
export function beamVariants(
  runtimes: Runtimes,
  run: string[],
  manyProcesses = true,
): { variant: string; command: Command }[] {
  if (!runtimes.beam || !isChosen("BEAM", runtimes)) return [];
  const limit = manyProcesses ? ["+P", "4000000"] : [];
  const args = [...limit, "-noshell", "-pa", BEAM_BUILD, "-run", ...run];
  return [
    { variant: "+S 1", command: ["erl", "+S", "1", ...args] },
    { variant: "default", command: ["erl", ...args] },
  ];
}

/** Erlang reads a float only if it has a decimal point. */
export const secondsArgument = (seconds: number): string => seconds.toFixed(6);
