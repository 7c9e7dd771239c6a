/** General helpers for every layer: checks, previews, logging and containers. None of them changes a process. */

export { checkBody } from "./api/self.ts";
export { checkSpawnOptions, SPAWN_OPTIONS } from "./api/spawn.ts";
export { wallTime } from "./api/timers.ts";
export { onAbort } from "./base/abort.ts";
export { backoff } from "./base/backoff.ts";
export { Chain } from "./base/chain.ts";
export * from "./base/check.ts";
export { inCleanContext } from "./base/clean-context.ts";
export { checkFormat, mermaidText } from "./base/diagram.ts";
export { alreadyStarted, hasCode, withoutStack } from "./base/errors.ts";
export { firstOf } from "./base/first-of.ts";
export * from "./base/kinds.ts";
export { cut, outline, preview, printable, redactable } from "./base/preview.ts";
export { Printable } from "./base/printable.ts";
export { Queue } from "./base/queue.ts";
export * from "./base/real-time.ts";
export { Recent } from "./base/recent.ts";
export { contentsOf, payloadField, summaryOf, typeOf } from "./mailbox/envelope.ts";
export { ownEndError } from "./ops/deadlock.ts";
export { cancelledError } from "./ops/operation.ts";
export { checkAddress, checkName, checkPid } from "./process/names.ts";
export { exitedError } from "./process/peer.ts";
export { UNWINDING_MS } from "./process/succession.ts";
export { log, logger, reasonFields } from "./report/log.ts";
export { framesOf } from "./report/terminal.ts";
