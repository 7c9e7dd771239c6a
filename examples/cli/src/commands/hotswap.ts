import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { configure, events } from "beamish";
import { formatTree, Supervisor, supervisionTree, Task, watch } from "beamish/otp";
import { pino } from "pino";
import { printerSource } from "../../../hotswap/src/printer-source.ts";
import { type Printer, ticker } from "../../../hotswap/src/ticker.ts";
import { command, type Watching } from "../command.ts";
import { integer, type Values } from "../flags.ts";
import type { Terminal } from "../terminal.ts";
import { plural, printable } from "../text.ts";

const flags = {
  every: integer("MS", "Milliseconds between lines", { fallback: 1000, min: 1, max: 3_600_000 }),
  lines: integer("N", "Stop after N lines (default: never)", { fallback: undefined, min: 1, max: 1e9 }),
};

type Options = Values<typeof flags> & Watching;

interface Report {
  lines: number;
  swaps: number;
}

async function run(options: Options, terminal: Terminal): Promise<Report> {
  const folder = mkdtempSync(join(tmpdir(), "beamish-"));
  try {
    const file = join(folder, "printer.mjs");
    writeFileSync(file, printerSource);
    return await printFrom(file, options, terminal);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function printFrom(file: string, { every, lines, tracing }: Options, terminal: Terminal): Promise<Report> {
  // To stderr, as a progress line is, so that a pipe gets just the report.
  const say = (text: unknown): void => console.error(printable(String(text)));
  configure({ logger: pino({}, { write: (entry) => say(`-- ${JSON.parse(entry).msg}`) }) });

  const report = { lines: 0, swaps: 0 };
  events.on("upgrade", () => report.swaps++);
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const show = (text: string): void => {
    if (report.lines === lines) return;
    say(text);
    if (++report.lines === lines) finish();
  };

  const { Printer }: { Printer: Printer } = await import(pathToFileURL(file).href);
  const watcher = await watch(file);
  say(`Edit the wording in ${file} and save it. Press q to stop.`);
  const root = await Supervisor.start({
    // An edit may crash the printer at every line, until the next edit.
    maxRestarts: Infinity,
    children: [
      Printer.child(show, { name: "printer" }),
      Task.child((self) => ticker(self, Printer, every), { id: "ticker", label: "ticker" }),
    ],
  });

  await Promise.race([finished, terminal.stopped]);
  watcher.close();
  if (tracing) console.error(`${formatTree(supervisionTree(root), tracing)}\n`);
  await root.stop();
  return report;
}

export default command({
  name: "hotswap",
  about: "One process sends a line every second, and a server prints it. Edit the server while it runs.",
  flags,
  run,
  format: ({ lines, swaps }) => [`Printed ${plural(lines, "line")}, through ${plural(swaps, "swap")}.`],
});
