/** Sending calls and casts to a behaviour, wherever it is. */

import { outline } from "../base/preview.ts";
import { Cast, SYSTEM } from "../mailbox/envelope.ts";
import { deadLetter, dropUnsent } from "../process/dead-letter.ts";
import { NameSlot, resolve } from "../process/names.ts";
import { noProcess } from "../process/no-process.ts";
import { dropRefused } from "../process/overflow.ts";
import { Peer } from "../process/peer.ts";
import { isLocal, type Process } from "../process/process.ts";
import { thread } from "../thread/thread.ts";
import type { Op } from "../types/op.ts";
import { Call } from "./call.ts";
import { Promised } from "./promised.ts";

/** A peer on another node. It makes the waits that are aimed at it, since their ends must reach that node too. */
export abstract class RemotePeer extends Peer {
  /** Its node, and its number or its registered name there. */
  abstract get identity(): { readonly node: string; readonly id: number | string };
  /** The call is then delivered as any other is. */
  abstract createCall<T>(request: string, payload: unknown, timeout: number, type?: typeof SYSTEM): Call<T>;
  abstract offer(message: unknown, timeout: number): Op<void>;
}

/** A name that makes the calls to it, and so can hold them back during a handover, or cancel them later. */
export abstract class CallingName extends NameSlot {
  abstract call<T>(request: string, payload: unknown, timeout: number): Call<T>;
}

/** Whether a request to this address is sure to be queued. The short paths for that case are small enough to inline. */
function isOpenServer(to: unknown): to is Process {
  return isLocal(to) && to.behaviour !== null && to.mailbox.bound === null && to.alive;
}

/** Begins a call. Every way in which it can go wrong is a failure of the result, not a throw. */
export function call<T>(to: unknown, request: string, payload: unknown, timeout: number): Op<T> {
  if (!isOpenServer(to) || to === thread.running) return callAny(to, request, payload, timeout);
  const made = new Call<T>(to, request, payload, timeout);
  to.enqueue(made);
  return opFor(made);
}

/** What to give whoever made a call. Outside a process's turn it can only be awaited, which a real promise makes cheaper. */
export function opFor<T>(made: Call<T>): Op<T> {
  return thread.running === null ? new Promised(made) : made;
}

/** As `call`, for those who need the call itself, and not something to await. */
export function plainCall<T>(to: unknown, request: string, payload: unknown, timeout: number): Call<T> {
  return callAny(to, request, payload, timeout);
}

/** A call for the behaviour itself, which no handler sees. */
export function systemCall<T>(to: unknown, request: string, payload: unknown, timeout: number): Call<T> {
  return callAny(to, request, payload, timeout, SYSTEM);
}

function callAny<T>(to: unknown, request: string, payload: unknown, timeout: number, type?: typeof SYSTEM): Call<T> {
  if (type === undefined && to instanceof CallingName) return to.call(request, payload, timeout);
  let made: Call<T> | undefined;
  try {
    const target = resolve("call", to);
    made =
      !isLocal(target) && target instanceof RemotePeer
        ? target.createCall<T>(request, payload, timeout, type)
        : new Call<T>(target, request, payload, timeout, type);
    if (made.target === thread.running) made.failWith("deadlock", "would deadlock: it is calling itself");
    else dispatch(made.target, made as Call);
  } catch (error) {
    made ??= new Call<T>(noProcess, request, payload, timeout, type);
    made.reject(error);
  }
  return made;
}

export function cast(to: unknown, request: string, payload: unknown): void {
  if (isOpenServer(to)) to.enqueue(new Cast(request, payload));
  else castAny(to, request, payload);
}

function castAny(to: unknown, request: string, payload: unknown): void {
  const made = new Cast(request, payload);
  try {
    dispatch(resolve("cast", to), made);
  } catch (error) {
    dropUnsent(`Cast ${outline(request)}`, to, made, error);
  }
}

/**
 * Asks a behaviour to stop after the messages that it has queued. A plain process is sent the reason as an exit signal.
 * Throws for a reason that can't travel to another node.
 */
export function requestStop(target: Peer, reason: unknown, from: Peer = target): void {
  if (!target.alive) return;
  if (isLocal(target) && target.behaviour === null) target.exitSignal(from, reason);
  else dispatch(target, new Cast("stop", reason, SYSTEM));
}

export function dispatch(target: Peer, request: Call | Cast): void {
  const local = isLocal(target) ? target : null;
  if (local !== null && local.behaviour === null && local.alive) {
    deadLetter(target, request, "unhandled", "it is a plain process, not a server");
  } else if (request.type !== undefined && target.alive) {
    if (local === null) target.post(request);
    else local.behaviour?.system(request);
  } else if (!target.deliver(request)) {
    if (request instanceof Call) deadLetter(target, request, "overloaded");
    else dropRefused(target, request);
  }
}
