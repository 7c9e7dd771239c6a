/** Log entries as a person at a terminal wants them: a few lines each, with the user's own frames first. */

import { fileURLToPath } from "node:url";
import { cut, printable } from "../base/preview.ts";

const MOST_FRAMES = 5;
const MOST_INNER_ERRORS = 3;
const INNER_FRAMES = 2;
const LONGEST_LINE = 300;
const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];
/** What the first line says already, or is the same in every entry. */
const HIDDEN = new Set([
  "level",
  "time",
  "pid",
  "hostname",
  "name",
  "msg",
  "err",
  "stack",
  "reason",
  "server",
  "label",
]);
const NAMED_IN_MESSAGE = ["process", "processName", "supervisor", "child", "predecessor"];

const FRAME = /^\s+at /;
const NODES = /[( ]node:|\(<anonymous>\)/;
/** What follows the package's folder in the path of one of our files, built or not. */
const OUR_FILE = /^(actors|otp|cluster|entities|observer|testing)((-\w+)?\.js:|[\\/]src[\\/])/;
const A_DEPENDENCY = /[\\/]node_modules[\\/]/;

/** As pino writes it: the causes follow in the `stack`, and their messages in the `message`. */
interface LoggedError {
  readonly message?: string;
  readonly stack?: string;
  readonly aggregateErrors?: unknown;
}

interface Entry {
  readonly level: number;
  readonly time: number;
  readonly msg?: string;
  readonly stack?: string;
  readonly err?: LoggedError;
  readonly [field: string]: unknown;
}

/** Takes a line as pino writes it. */
export function forTerminal(line: string): string {
  const entry: Entry = JSON.parse(line);
  const { level, time, err } = entry;
  const message = String(entry.msg ?? "");
  const isNews = ([key, value]: [string, unknown]): boolean =>
    !HIDDEN.has(key) && !(NAMED_IN_MESSAGE.includes(key) && message.includes(String(value))) && value !== "not known";
  const [stack = "", ...causes] = String(err?.stack ?? entry.stack ?? "").split("\ncaused by: ");
  const ownMessage = causes.length === 0 ? err?.message : headOf(stack);
  const inner = Array.isArray(err?.aggregateErrors) ? err.aggregateErrors : [];
  const details = [
    ...(typeof ownMessage !== "string" || message.includes(ownMessage) ? [] : [ownMessage]),
    ...framesOf(stack, MOST_FRAMES),
    ...causes.slice(0, MOST_INNER_ERRORS).flatMap((cause) => innerLines("caused by", cause)),
    ...inner
      .slice(0, MOST_INNER_ERRORS)
      .flatMap((error) => innerLines("includes", String(error?.stack ?? JSON.stringify(error)))),
    ...Object.entries(entry)
      .filter(isNews)
      .map(([key, value]) => `${key}: ${typeof value === "string" ? value : JSON.stringify(value)}`),
  ];
  const head = `${new Date(time).toTimeString().slice(0, 8)} ${LEVELS[level / 10 - 1] ?? level} ${message}`;
  return `${[printable(head), ...details.map((detail) => `    ${cut(detail, LONGEST_LINE)}`)].join("\n")}\n`;
}

function headOf(stack: string): string {
  return stack.split("\n", 1)[0] as string;
}

function innerLines(relation: string, stack: string): string[] {
  return [`${relation}: ${headOf(stack)}`, ...framesOf(stack, INNER_FRAMES).map((frame) => `  ${frame}`)];
}

/** Without Node's and Beamish's, and with the user's own first. */
export function framesOf(stack: string, most: number): string[] {
  const frames = stack.split("\n").filter((line) => FRAME.test(line) && !NODES.test(line) && !isOurs(line));
  const own = frames.filter((frame) => !A_DEPENDENCY.test(frame));
  const others = frames.filter((frame) => A_DEPENDENCY.test(frame));
  return [...new Set([...own, ...others])].slice(0, most).map((frame) => frame.trim());
}

/** By where this very file is, since a user may have a `cluster.js` too. A frame has either a URL or a path. */
function isOurs(frame: string): boolean {
  // A bundler may have left no URL.
  if (!import.meta.url?.startsWith("file:")) return false;
  const folder = new URL(import.meta.url.includes("/src/report/terminal.ts") ? "../../.." : ".", import.meta.url);
  return [folder.href, fileURLToPath(folder)].some((prefix) => OUR_FILE.test(frame.split(prefix)[1] ?? ""));
}
