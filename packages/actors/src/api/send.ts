import { BeamishError } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import { attemptWait } from "../ops/cancellation.ts";
import { RemotePeer } from "../ops/dispatch.ts";
import { Offer } from "../ops/offer.ts";
import { Operation } from "../ops/operation.ts";
import { resolve } from "../process/names.ts";
import { NoProcess } from "../process/no-process.ts";
import { overloadedError } from "../process/overflow.ts";
import type { Peer } from "../process/peer.ts";
import { isLocal } from "../process/process.ts";
import type { Address } from "../types/address.ts";
import type { Op, WaitOptions } from "../types/op.ts";

/**
 * Puts a message in a process's mailbox, and doesn't wait. It passes by reference, so don't change it afterwards. A
 * message for a dead pid is dropped.
 *
 * Throws `noproc` for an unbound name, and `overloaded` for a full mailbox that rejects. For another node the message
 * is copied: one that can't be throws `unsendable`, and with no node running here, any throws `noconnection`.
 *
 * @example
 * const pid = spawn(async (self: Self<{ type: "greet"; who: string }>) => {
 *   console.log(`Hello, ${(await self.receive()).who}`);
 * });
 * send(pid, { type: "greet", who: "Ada" });
 */
export function send<M>(to: Address<M>, message: NoInfer<M>): void {
  const target = isLocal(to) ? to : recipientAt(to);
  if (!target.deliver(message)) throw overloadedError("send", target);
}

function recipientAt(to: unknown): Peer {
  const target = resolve("send", to);
  if (target === to || !(target instanceof NoProcess)) return target;
  throw new BeamishError("noproc", `send: no process is registered as ${preview(to)}`);
}

/**
 * Sends a message as soon as the mailbox has room, behind earlier offers. There is no time limit by default. If it
 * fails, with `timeout`, `cancelled`, `noproc` or `exited`, the message was not delivered.
 *
 * @example
 * const writer = spawnWith({ mailbox: { limit: 2 } }, async (self: Self<number>) => {
 *   for await (const row of self) console.log(row);
 * });
 * for (let row = 0; row < 5; row++) await offer(writer, row); // Goes at the writer's pace.
 */
export function offer<M>(to: Address<M>, message: NoInfer<M>, options?: WaitOptions): Op<void> {
  return attemptWait("offer", options, Infinity, (timeout) => offerTo(resolve("offer", to), message, timeout));
}

function offerTo(target: Peer, message: unknown, timeout: number): Op<void> {
  if (isLocal(target) && target.alive && target.mailbox.isFull) return new Offer(target, message, timeout);
  if (!isLocal(target) && target instanceof RemotePeer) return target.offer(message, timeout);

  const done = new Operation<void>();
  if (!target.alive) done.fail(new BeamishError("noproc", `offer: there is no process at ${target.describe()}`));
  else if (target.deliver(message)) done.resolve();
  else done.fail(overloadedError("offer", target));
  return done;
}
