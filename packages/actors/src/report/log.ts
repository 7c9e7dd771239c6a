import { isatty } from "node:tty";
import { destination, type Logger, pino } from "pino";
import { isError } from "../base/kinds.ts";
import { preview } from "../base/preview.ts";
import { thread } from "../thread/thread.ts";
import { loggableError } from "./loggable-error.ts";
import { forTerminal } from "./terminal.ts";

export function logger(): Logger {
  if (thread.settings.logger !== undefined) return thread.settings.logger;
  thread.defaultLogger ??= defaultLogger();
  return thread.defaultLogger;
}

function defaultLogger(): Logger {
  // Synchronous, so that a crash is on stderr even if the program ends in the same tick.
  const stderr = destination({ fd: 2, sync: true });
  return pino({ name: "beamish" }, isatty(2) ? { write: (line) => void stderr.write(forTerminal(line)) } : stderr);
}

type Level = "info" | "warn" | "error";

/** Ask before building an entry that is costly and may come often, such as a crash report. */
export function isLogged(level: Level): boolean {
  return logger().isLevelEnabled?.(level) ?? true;
}

/** Logs from inside the kernel, where a logger that throws must not take the scheduler with it. */
export function log(level: Level, fields: object, message: string): void {
  try {
    // Through "%s", so that nothing in a user's text is read as a format.
    logger()[level](fields, "%s", message);
  } catch (error) {
    const texts = Object.entries(fields).filter(([, value]) => typeof value === "string");
    // A serializer may have choked on a user's value, and the entry still has a use without that.
    if (texts.length < Object.keys(fields).length) log(level, Object.fromEntries(texts), message);
    else process.emitWarning(`Beamish could not log ${preview(message)}: ${preview(error)}`);
  }
}

/** An error goes under `err`, where pino prints its stack and causes. Either kind of reason is cut to size. */
export function reasonFields(reason: unknown): object {
  return isError(reason) ? { err: loggableError(reason) } : { reason: preview(reason, 1000) };
}
