/**
 * This node's unanswered requests to one shard, which reach its owner in the order in which they were made.
 *
 * They are all sent under one epoch. An owner that turns one away turns away all that follow, and can commit nothing
 * once the epoch has risen. So when it rises, they are all sent again in order, and their ids keep any from being
 * applied twice. Requests to this node need no id, since none is sent again unless it is known to have changed nothing.
 */

import { randomUUID } from "node:crypto";
import type { BeamishError } from "@beamish/actors";
import { currentRuntime, type Peer, plainCall } from "@beamish/actors/internal";
import { Chain, hasCode } from "@beamish/actors/util";
import { Delivery, MADE_UP_ID, RESEND_WITHIN_MS } from "../entity/delivery.ts";
import type { Addressed, Answer } from "./protocol.ts";
import type { Carrier, Request } from "./request.ts";

/** The owner of a shard in this very runtime. */
export interface LocalOwner {
  admit(shard: number, delivery: Delivery): void;
}

export interface Destination {
  readonly owner: LocalOwner | Peer;
  readonly epoch: number;
}

/** What a lane needs of its router. */
export interface Directions {
  pending: number;
  /** Undefined while the shard has no owner that can be reached. */
  destination(shard: number): Destination | undefined;
  noteStalled(): void;
  noteSentAway(): void;
  findOwners(): void;
  explain(shard: number): string;
  readonly obstacle: string | undefined;
}

const IN_TRANSIT = ["noproc", "exited", "noconnection"] as const;

export class Lane implements Carrier {
  /** Whether some of its requests wait to be sent. */
  isStalled = false;
  /** Oldest first. */
  readonly requests = new Chain<Request>();
  private readonly directions: Directions;
  private readonly shard: number;
  private destination: Destination | undefined;
  private wasTurnedAway = false;
  private localAttempts = 0;

  constructor(directions: Directions, shard: number) {
    this.directions = directions;
    this.shard = shard;
  }

  add(request: Request): void {
    this.requests.add(request);
    this.directions.pending++;
    request.enter(this);
    const destination = this.directions.destination(this.shard);
    if (!this.isStalled && destination !== undefined && this.isPresent(destination)) this.send(request, destination);
    else if (!this.isStalled) this.review();
  }

  remove(request: Request): void {
    this.requests.remove(request);
    this.directions.pending--;
    if (this.requests.size === 0) this.isStalled = false;
  }

  explain(): string {
    return this.directions.explain(this.shard);
  }

  get obstacle(): string | undefined {
    return this.directions.obstacle;
  }

  /** Sends what waits, if it can. If the shard has a new owner, that is everything. */
  review(): void {
    if (this.requests.size === 0) return;
    const destination = this.directions.destination(this.shard);
    const isNew = destination !== undefined && !this.isPresent(destination);
    if (destination === undefined || (isNew ? this.localAttempts > 0 : this.wasTurnedAway)) {
      this.stall();
      return;
    }
    if (!isNew && !this.isStalled) return;
    const requests = this.requests.toArray();
    if (isNew) for (const request of requests) request.dropAttempt();
    this.destination = destination;
    this.isStalled = this.wasTurnedAway = false;
    for (const request of requests)
      if (request.pending && request.attempt === null && !this.isStalled) this.send(request, destination);
  }

  private isPresent({ owner, epoch }: Destination): boolean {
    return owner === this.destination?.owner && epoch === this.destination.epoch;
  }

  private stall(): void {
    this.isStalled = true;
    this.directions.noteStalled();
  }

  private send(request: Request, { owner, epoch }: Destination): void {
    const { sentAt } = request;
    const time = sentAt === undefined ? 0 : currentRuntime().clock.now() - sentAt;
    request.isRepeat = sentAt !== undefined;
    if (time > RESEND_WITHIN_MS) {
      request.failWith("unavailable", `lost its owner, too late to be sent again. It may have been applied`);
    } else if ("admit" in owner) this.sendHere(request, owner);
    else this.sendAway(request, owner, epoch);
  }

  private sendHere(request: Request, owner: LocalOwner): void {
    const delivery = request.begin(() => new Delivery(request.message));
    this.localAttempts++;
    delivery.onSettled(() => {
      this.localAttempts--;
      request.attempt = null;
      if (delivery.mayBeApplied) request.sentAt ??= currentRuntime().clock.now();
      if (delivery.hasMoved) this.turnAway();
      else if (delivery.failed) request.failAs(delivery.result as BeamishError);
      else request.adopt(delivery);
    });
    owner.admit(this.shard, delivery);
    request.target = delivery.target;
  }

  private sendAway(request: Request, gateway: Peer, epoch: number): void {
    const isFirst = request.message.id === undefined;
    request.message = { ...request.message, id: request.message.id ?? MADE_UP_ID + randomUUID(), mayBeResent: true };
    request.sentAt ??= currentRuntime().clock.now();
    const addressed: Addressed = { ...request.message, isFirst, epoch };
    const attempt = request.begin(() => plainCall(gateway, "request", addressed, Infinity));
    const hasLeft = attempt.pending;
    this.directions.noteSentAway();
    attempt.onSettled(() => {
      if (request.attempt !== attempt || !request.pending) return;
      request.attempt = null;
      if (attempt.fulfilled) this.conclude(request, attempt.result as Answer);
      else if (IN_TRANSIT.some((code) => hasCode(attempt.result, code))) this.stall();
      else if (!hasLeft || !hasCode(attempt.result, "unsendable")) request.adopt(attempt);
      else request.failWith("unsendable", `was run, but its answer can't travel: ${attempt.result.message}`);
    });
  }

  private conclude(request: Request, { outcome, value }: Answer): void {
    if (outcome === "value") request.resolve(value);
    else if (outcome === "refusal") request.reject(value);
    else if (outcome === "failure") request.failAs(value as BeamishError);
    else this.turnAway();
    // An owner that can't reach the store doesn't know whether it still is one.
    if (outcome === "failure" && hasCode(value, "unavailable")) this.directions.findOwners();
  }

  private turnAway(): void {
    this.wasTurnedAway = true;
    this.stall();
  }
}
