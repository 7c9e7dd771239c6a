/**
 * What behaviours build on. Users can't import this, and nothing here may appear in a public type.
 * A process shows here only as the read-only `LocalProcess`, under the name `Process`.
 */

// Processes

export { checkLocalPid, currentRuntime, isLocal, runningProcess } from "./api/narrowed.ts";
export { startChild } from "./api/start-child.ts";
export { cancelledAtShutdown } from "./api/timers.ts";
export type { AnyBody, Routine } from "./base/routine.ts";
export { advance, SUSPENDED } from "./base/routine.ts";
export type { AsyncCallback } from "./process/async-callback.ts";
export type { Behaviour, LocalProcess as Process, RuntimeView as Runtime } from "./process/local-process.ts";
export { NameSlot, pidAt, resolve } from "./process/names.ts";
export type { ExitHook, Peer } from "./process/peer.ts";
export { afterUnwinding, isUnwound, onceUnwound } from "./process/succession.ts";

// Mail

export { NOTHING } from "./mailbox/backlog.ts";
export { captureContext, type RequestContext, restoreContext } from "./mailbox/context.ts";
export { hasContextCodec } from "./mailbox/context-text.ts";
export { Cast, InternalMessage, isCast } from "./mailbox/envelope.ts";
export { type Call, deferredCalls, isCall } from "./ops/call.ts";
export { CallingName, call, cast, plainCall, requestStop, systemCall } from "./ops/dispatch.ts";
export { deadLetter } from "./process/dead-letter.ts";
export { deliverOrDrop } from "./process/overflow.ts";
export { emit } from "./report/events.ts";

// Observing

export { type EntitySource, entitySources } from "./observe/metrics.ts";

// Waits

export { findAwaiter } from "./ops/awaiter.ts";
export { attemptWait, attemptWithSignal } from "./ops/cancellation.ts";
export { ownEndError } from "./ops/deadlock.ts";
export { attempt, Operation } from "./ops/operation.ts";
export { outcomeOf } from "./ops/outcome.ts";
export { PeerWait } from "./ops/peer-wait.ts";
export type { Alarm } from "./time/alarm-heap.ts";
