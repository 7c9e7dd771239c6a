import { realNow } from "../base/real-time.ts";
import { contentsOf, payloadField, summaryOf } from "../mailbox/envelope.ts";
import type { Process } from "../process/process.ts";
import { emit } from "../report/events.ts";
import { log } from "../report/log.ts";
import { attribute } from "./attribution.ts";
import { observe } from "./observers.ts";

/**
 * Reports each step that holds the thread for more than `threshold` ms. A step ends where the scheduler could next take
 * the thread back: at a wait, or at the next message. Where awaits can't be followed, it sees no code that comes after
 * one. Returns the way to stop.
 */
export function watchSlowSteps(threshold: number): () => void {
  const lastTaken = new WeakMap<Process, unknown>();
  let current: Process | null = null;
  let since = 0;

  function begin(process: Process | null): void {
    current = process;
    since = realNow();
  }

  function end(): void {
    const [process, duration] = [current, realNow() - since];
    current = null;
    if (process === null || duration <= threshold) return;
    const message = lastTaken.get(process);
    const handling = lastTaken.has(process) ? `handling ${summaryOf(message)}` : "before its first message";
    const text = `Process ${process.describe()} held the thread for ${Math.round(duration)} ms, ${handling}`;
    log("warn", { ...process.logFields(), duration, ...payloadField(message) }, text);
    emit("slowStep", { pid: process, duration, message: contentsOf(message) });
  }

  // First, so that a turn ends the continuation that it interrupts before it begins its own step.
  const stopAttributing = attribute({ began: begin, ended: end });
  const stopObserving = observe({
    turnBegan: begin,
    turnEnded: end,
    took(message) {
      const process = current;
      end();
      if (process?.alive) lastTaken.set(process, message);
      begin(process);
    },
  });
  return () => {
    stopAttributing();
    stopObserving();
  };
}
