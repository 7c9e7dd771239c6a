import { invalid, printable } from "@beamish/actors/util";

const LONGEST_NAME = 100;

export function isClusterWideName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && name.length <= LONGEST_NAME && printable(name) === name;
}

/** For the name of a node, or a global name. */
export function checkClusterWideName(what: string, name: unknown): string {
  if (isClusterWideName(name)) return name;
  throw invalid(what, `a string of 1 to ${LONGEST_NAME} characters, with no control characters`, name);
}
