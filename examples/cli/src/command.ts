import { configure, formatTrace, type Trace, trace } from "beamish";
import { pino } from "pino";
import { describeFlags, type Flags, parseFlags, toggle, UsageError, type Values } from "./flags.ts";
import { Terminal } from "./terminal.ts";
import { count, printable } from "./text.ts";

/** Takes the arguments after the demo's name, and gives the exit status. */
export type Command = (args: string[]) => Promise<number>;

/** What the flags that all demos share have asked for. */
export interface Watching {
  tracing: "text" | "mermaid" | undefined;
  observe: boolean;
  log: boolean;
}

export interface Demo<F extends Flags, Report> {
  name: string;
  about: string;
  flags: F;
  /** How the usage line shows the arguments that aren't flags. Without it, there may be none. */
  operands?: string;
  /** Runs until it is done or `terminal.stopped` resolves. `--json` prints the report as it is. */
  run(flags: Values<F> & Watching, terminal: Terminal, operands: string[]): Promise<Report>;
  format(report: Report): string[];
  /** Whether its processes run in others of the OS, and it starts the observer there itself. */
  observesElsewhere?: boolean;
  failed?(report: Report): boolean;
}

const TRACED = 60;

const commonFlags = {
  json: toggle("Print the report as JSON"),
  log: toggle("Log each crash to stderr"),
  trace: toggle(`Show the last ${TRACED} messages, spawns and exits on stderr`),
  mermaid: toggle("As --trace, but as Mermaid"),
  observe: toggle("Serve a live view for the browser, until you stop the demo"),
  help: toggle("Show this help"),
};

/** Gives a demo what they all share: help, flags, a terminal, a report and an exit status. */
export function command<F extends Flags, Report extends object>(demo: Demo<F, Report>): Command {
  const flags = { ...demo.flags, ...commonFlags };

  return async (args) => {
    if (args.includes("--help") || args.includes("-h")) {
      const usage = `Usage: beamish ${demo.name} [flags] ${demo.operands ?? ""}`.trimEnd();
      console.log([usage, "", demo.about, "", ...describeFlags(flags), "", "Press q or Ctrl-C to stop."].join("\n"));
      return 0;
    }

    const { values, operands } = parseFlags(flags, args);
    if (!demo.operands && operands.length > 0) {
      throw new UsageError(`unexpected argument "${operands[0]}"; --help lists the flags`);
    }
    // The demos crash on purpose, and their reports say so.
    if (!values.log) configure({ logger: pino({ enabled: false }) });

    const terminal = new Terminal();
    const tracing = values.mermaid ? "mermaid" : values.trace ? "text" : undefined;
    const recording = tracing && trace({ limit: TRACED });
    const run = (): Promise<Report> => demo.run({ ...values, tracing }, terminal, operands);
    const running =
      values.observe && !demo.observesElsewhere
        ? observed(run, terminal)
        : run().then((report) => ({ report, stopped: terminal.stopStatus !== undefined }));
    const { report, stopped } = await running.finally(() => terminal.close());
    if (recording) showTrace(recording, tracing);

    if (values.json) console.log(JSON.stringify({ ...report, stopped }));
    else console.log([...(stopped ? ["Stopped."] : []), ...demo.format(report)].map(printable).join("\n"));
    return terminal.stopStatus ?? (demo.failed?.(report) ? 1 : 0);
  };
}

/** The view stays after the demo has ended, as that may be before a browser has opened it. */
async function observed<Report>(
  run: () => Promise<Report>,
  terminal: Terminal,
): Promise<{ report: Report; stopped: boolean }> {
  const { Observer } = await import("beamish/observer");
  const observer = await Observer.start({ showStates: true });
  try {
    console.error(`Open ${observer.url}`);
    const report = await run();
    const stopped = terminal.stopStatus !== undefined;
    terminal.showProgress(() => "Done, and still observing");
    await terminal.stopped;
    return { report, stopped };
  } finally {
    await observer.stop();
  }
}

function showTrace(recording: Trace, format: "text" | "mermaid"): void {
  recording.stop();
  const comment = format === "mermaid" ? "%% " : "";
  if (recording.dropped > 0) console.error(`${comment}${count(recording.dropped)} earlier entries are left out.`);
  console.error(formatTrace(recording.entries(), format));
}
