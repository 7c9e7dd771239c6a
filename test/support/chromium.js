// The system's Chromium, kept off the network. Plain JavaScript, so that the benchmarks can use it too.
import { existsSync } from "node:fs";
import { chromium } from "playwright-core";

const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";

/** Why there can be no browser, if there can't. */
export function chromiumUnavailable() {
  if (existsSync(executablePath)) return undefined;
  return "Chromium isn't installed. On Debian: apt-get install chromium. Elsewhere, set CHROMIUM to its path";
}

export function launchChromium() {
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  return chromium.launch({ executablePath, args });
}
