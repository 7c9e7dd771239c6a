import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";

export function hashOf(file: URL | string): string {
  return createHash("sha256").update(readFileSync(file)).digest("base64");
}

/** Whether a file has had no change of any kind since before this program began. */
export function isUntouched(path: string): boolean {
  return statSync(path).ctimeMs < Date.now() - process.uptime() * 1000;
}
