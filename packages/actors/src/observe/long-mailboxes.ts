import type { Process } from "../process/process.ts";
import { emit } from "../report/events.ts";
import { log } from "../report/log.ts";
import { observe } from "./observers.ts";

/** Reports a mailbox that grows past `threshold`, and again only once it has been down to half. Returns the way to stop. */
export function watchLongMailboxes(threshold: number): () => void {
  const reported = new WeakSet<Process>();
  return observe({
    mail(process) {
      const length = process.queueLength;
      if (length - 1 <= threshold / 2) reported.delete(process);
      if (length <= threshold || !process.alive || reported.has(process)) return;
      reported.add(process);
      const activity = process.activity();
      const text = `The mailbox of ${process.describe()} has grown to ${length} messages`;
      log(
        "warn",
        { ...process.logFields(), length },
        activity === undefined ? text : `${text}: it has been ${activity}`,
      );
      emit("longMailbox", { pid: process, length });
    },
  });
}
