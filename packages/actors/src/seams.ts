/** For those who replace a part of the kernel: a `Peer` on another node, or a simulation's `Scheduler` and `Clock`; and for the observer, which looks inside it. */

export { observe } from "./api/narrowed.ts";

// Other nodes

export { SYSTEM } from "./mailbox/envelope.ts";
export { Call } from "./ops/call.ts";
export { dispatch, opFor, RemotePeer } from "./ops/dispatch.ts";
export { RelayedCall } from "./ops/relayed-call.ts";
export { Monitor } from "./process/monitor.ts";
export { NoProcess, noProcess } from "./process/no-process.ts";
export { Peer, runExitHook } from "./process/peer.ts";

// Simulations

export { saveConfiguration } from "./api/configure.ts";
export { createRuntime, createUnlisted, hearsOfExit, isExitNoticed, routeRuntimes } from "./api/simulation.ts";
export type { Runnable, Scheduler } from "./scheduler/scheduler.ts";
export type { Clock } from "./time/clock.ts";

// The observer

export { hasDeferred, isDebugging, statusOf, tiesOf, Walk } from "./api/survey.ts";
export * from "./observe/entity-source.ts";
export { discreetTrace } from "./observe/trace.ts";
