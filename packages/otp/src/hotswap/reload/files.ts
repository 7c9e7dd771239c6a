import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";

export function hashOf(file: URL | string): string {
  return createHash("sha256").update(readFileSync(file)).digest("base64");
}

/** Whether a file has had no change of any kind since before this program began. */
export function isUntouched(path: string): boolean {
  return statSync(path).ctimeMs < Date.now() - process.uptime() * 1000;
}

/** TypeScript is imported by the name that it would have as JavaScript. */
export function sourceAt(path: string): string {
  const typescript = path.replace(/\.(m?)js$/, ".$1ts");
  return !existsSync(path) && existsSync(typescript) ? typescript : path;
}
