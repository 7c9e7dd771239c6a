import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Runs once, before the tests that use the built package. */
export default function build() {
  const script = fileURLToPath(new URL("../../scripts/refresh-dist.js", import.meta.url));
  execFileSync(process.execPath, [script], { stdio: "inherit" });
}
