import { constants } from "node:os";

const CTRL_C = "\x03";
const CLEAR_LINE = "\r\x1b[2K";
const REDRAW_MS = 100;

/** Shows a progress line, and listens for the user's wish to stop, until it is closed. */
export class Terminal {
  /** Resolves on `q`, Ctrl-C or SIGTERM. */
  readonly stopped: Promise<void>;
  /** The exit status that the stop calls for, once there has been one. */
  stopStatus: number | undefined;

  readonly #hasKeys = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  #resolveStopped = (): void => {};
  #redraw: NodeJS.Timeout | undefined;

  constructor() {
    this.stopped = new Promise((resolve) => {
      this.#resolveStopped = resolve;
    });
    process.on("SIGINT", this.#onSignal).on("SIGTERM", this.#onSignal);
    if (this.#hasKeys) process.stdin.setRawMode(true).on("data", this.#onKeys);
  }

  /** Keeps `line()` on the screen. It goes to stderr, and only to a terminal, so a pipe gets just the report. */
  showProgress(line: () => string): void {
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    const draw = (): void => {
      const text = `${line()}  (${this.#hasKeys ? "q" : "Ctrl-C"} to stop)`;
      // A line that wrapped could not be erased.
      process.stderr.write(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
    };
    clearInterval(this.#redraw);
    this.#redraw = setInterval(draw, REDRAW_MS);
    draw();
  }

  close(): void {
    process.off("SIGINT", this.#onSignal).off("SIGTERM", this.#onSignal);
    if (this.#hasKeys) process.stdin.setRawMode(false).off("data", this.#onKeys).pause();
    if (this.#redraw) process.stderr.write(CLEAR_LINE);
    clearInterval(this.#redraw);
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => this.#stop(128 + constants.signals[signal]);

  // In raw mode Ctrl-C is a key like any other, and raises no signal.
  readonly #onKeys = (keys: Buffer): void => {
    if (keys.includes(CTRL_C)) this.#onSignal("SIGINT");
    else if (keys.includes("q")) this.#stop(0);
  };

  #stop(status: number): void {
    this.stopStatus ??= status;
    this.#resolveStopped();
  }
}
