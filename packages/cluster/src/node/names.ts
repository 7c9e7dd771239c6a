import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { invalid, printable } from "@beamish/actors/util";

const LONGEST_NAME = 100;

export function isClusterWideName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && name.length <= LONGEST_NAME && printable(name) === name;
}

/** The host and the pid are for people. Containers may share both, so it is the random part that makes it unique. */
export function generatedName(): string {
  const host = hostname().replace(/\..*|[^\w-]/g, "");
  return `${host.slice(0, 63) || "node"}-${process.pid}-${randomBytes(5).toString("hex")}`;
}

/** Spells `unsafe` characters as "=" and four hex digits. The pattern is global, and must match "=" itself. */
export function escapeName(name: string, unsafe: RegExp): string {
  return name.replace(unsafe, (unit) => `=${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function unescapeName(text: string): string {
  return text.replace(/=([0-9a-f]{4})/g, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** For the name of a node, or a global name. */
export function checkClusterWideName(what: string, name: unknown): string {
  if (isClusterWideName(name)) return name;
  throw invalid(what, `a string of 1 to ${LONGEST_NAME} characters, with no control characters`, name);
}
