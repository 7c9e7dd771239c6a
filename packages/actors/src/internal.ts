/** What the layers above build on. Users can't import this, and nothing here may appear in a public type. */

export { checkBody, create } from "./api/self.ts";
export { checkSpawnOptions, launchWith, SPAWN_OPTIONS } from "./api/spawn.ts";
export * from "./base/check.ts";
export { isAsyncGenerator, isGenerator, isOrderly, isThenable } from "./base/kinds.ts";
export { preview, printable } from "./base/preview.ts";
export { Queue } from "./base/queue.ts";
export { NOTHING } from "./mailbox/backlog.ts";
export { Cast, contentsOf, SYSTEM } from "./mailbox/envelope.ts";
export { Call } from "./ops/call.ts";
export { call, callAny, cast, castAny, dispatch } from "./ops/dispatch.ts";
export { ExitWait } from "./ops/exit-wait.ts";
export { attempt, failed, Operation } from "./ops/operation.ts";
export { PromiseWait } from "./ops/promise-wait.ts";
export type { Behaviour } from "./process/behaviour.ts";
export { deadLetter } from "./process/dead-letter.ts";
export { checkAddress, checkLocalPid, checkName, checkPid, lookup, NameSlot, resolve } from "./process/names.ts";
export { dropRefused } from "./process/overflow.ts";
export { type ExitHook, exitedError, Peer } from "./process/peer.ts";
export { currentRuntime, isLocal, Process, running } from "./process/process.ts";
export { type AnyBody, advance, Entry, type Routine, SUSPENDED } from "./process/routine.ts";
export { emit, heard } from "./report/events.ts";
export { log, logger, reasonFields } from "./report/log.ts";
export type { Alarm } from "./time/alarm-heap.ts";
