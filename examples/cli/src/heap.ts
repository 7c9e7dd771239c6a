import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

// The only way to reach the collector in a Node that was started without --expose-gc.
setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

/** The bytes of heap that live objects hold. */
export function liveHeap(): number {
  collectGarbage();
  collectGarbage();
  return process.memoryUsage().heapUsed;
}
