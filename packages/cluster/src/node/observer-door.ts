/**
 * Where another node's observer asks about this one. It is no process, so it answers however long the run queue is, and
 * the code that answers is loaded only for the first question. A node of an earlier release has no such name, so there
 * the call fails with `noproc`.
 */

import { isCall } from "@beamish/actors/internal";
import { NoProcess } from "@beamish/actors/seams";

/** No user registers a name with a NUL. */
export const OBSERVER = "\0observer";

class ObserverDoor extends NoProcess {
  override deliver(message: unknown): boolean {
    if (!isCall(message)) return super.deliver(message);
    import("@beamish/observer/remote")
      .then(({ answerNode }) => answerNode(message.payload))
      .then(
        (answer) => message.resolve(answer),
        (error) => message.reject(error),
      );
    return true;
  }
}

export const observerDoor = new ObserverDoor(OBSERVER);
