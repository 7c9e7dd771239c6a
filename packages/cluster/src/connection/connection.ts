/** All that two nodes have between them, from one handshake until the first loss. A reconnection is a new one. */

import { offer } from "@beamish/actors";
import {
  Cast,
  deadLetter,
  deliverOrDrop,
  isCast,
  type Operation,
  type Peer,
  requestStop,
  restoreContext,
} from "@beamish/actors/internal";
import { dispatch, SYSTEM } from "@beamish/actors/seams";
import { Refusal } from "@beamish/otp/internal";
import { Decoder } from "../wire/decoder.ts";
import type { Identities } from "../wire/format.ts";
import { type AnySignal, CONTEXT_ID, readSignal, Signal } from "../wire/signals.ts";
import { Links } from "./links.ts";
import { Outbox } from "./outbox.ts";
import { IncomingCall, Requests } from "./requests.ts";
import { CANDIDATES, Roster } from "./roster.ts";
import type { DownReason, Route } from "./route.ts";
import { Session, type SessionOwner } from "./session.ts";
import { Watches } from "./watches.ts";

/** What a connection needs of the node that has it. */
export interface Host {
  readonly identities: Identities;
  readonly maxBuffer: number;
  /** The local process that a pid or a name from another node means, or else a `NoProcess`. */
  locate(target: Peer): Peer;
  /** Starts an exposed behaviour. The operation gives its pid, and cancelling it ends the start. */
  start(behaviour: string, arg: unknown, options: object): Operation<unknown>;
  /** The owner of a global name has changed, or its candidates have. */
  onGlobalName(name: string, ownerHasLeft: boolean): void;
  onReady(connection: Connection): void;
  /** It is called first, so that whatever the news of the loss sets off goes to a new connection. */
  onClosing(connection: Connection): void;
  onClosed(connection: Connection, reason: DownReason): void;
}

export class Connection implements SessionOwner {
  readonly node: string;
  readonly session: Session;
  readonly outbox: Outbox;
  readonly links: Links;
  readonly watches: Watches;
  readonly requests: Requests;
  readonly roster = new Roster();
  /** Whether the other node has told of its groups and global names. From then on it counts as up. */
  ready = false;
  /** Resolves once it is ready, or has ended. */
  readonly settled: Promise<void>;
  private settle = (): void => {};
  private readonly host: Host;
  /** What was sent before the handshake. If that fails, these are known never to have left. */
  private early: [to: Peer, message: unknown][] = [];

  constructor(node: string, route: Route, host: Host) {
    this.node = node;
    this.host = host;
    this.session = new Session(route, host.maxBuffer, this);
    this.outbox = new Outbox(this.session, host.identities);
    this.links = new Links(this.outbox);
    this.watches = new Watches(this.outbox);
    this.requests = new Requests(this.outbox);
    this.settled = new Promise((resolve) => {
      this.settle = resolve;
    });
  }

  /** Sends a plain message or a cast. Throws `unsendable`. */
  mail(to: Peer, message: unknown): void {
    const { outbox, session } = this;
    if (isCast(message))
      outbox.sendRequest(Signal.cast, [to, message.type !== undefined, message.request, message.payload], message);
    else outbox.send(Signal.send, [to, message]);
    if (session.state === "opening") this.early.push([to, message]);
  }

  /** Resolves once the other node has all that has been sent so far, or the connection has ended. */
  drained(): Promise<void> {
    this.outbox.flush();
    return this.session.drained();
  }

  onBatch(bytes: Buffer, start: number): void {
    const decoder = new Decoder(bytes, start, this.host.identities);
    while (!decoder.done && this.session.state === "open") {
      const signal = readSignal(decoder);
      if (signal.type !== Signal.reply || signal.values[0] !== CONTEXT_ID) this.handle(signal);
      else if (!decoder.done) this.handleWithin(signal.values[2], readSignal(decoder));
    }
  }

  /** A call or a cast takes the context in which it is made, as a local one does. */
  private handleWithin(text: unknown, signal: AnySignal): void {
    const context = restoreContext(text);
    if (context === null) this.handle(signal);
    else context.run(() => this.handle(signal));
  }

  private handle({ type, values }: AnySignal): void {
    const { host, links, watches, requests, roster } = this;
    switch (type) {
      case Signal.send:
        deliverOrDrop(host.locate(values[0]), values[1]);
        break;
      case Signal.cast:
        cast(host.locate(values[0]), values[1], values[2] as string, values[3]);
        break;
      case Signal.call:
        this.serveCall(values[0], host.locate(values[1]), values[2], values[3] as string, values[4]);
        break;
      case Signal.offer:
        this.serveOffer(values[0], host.locate(values[1]), values[2], values[3]);
        break;
      case Signal.start:
        this.serveStart(...values);
        break;
      case Signal.reply:
        requests.onReply(...values);
        break;
      case Signal.cancel:
        requests.onCancel(...values);
        break;
      case Signal.answer:
        // One that is from an earlier life has no call, and answering it would only send it on.
        if (values[0].call !== null) values[0].answer(values[1] ? new Refusal(values[2]) : values[2]);
        break;
      case Signal.exit:
        host.locate(values[1]).exitSignal(values[0], values[2]);
        break;
      case Signal.link:
        links.onLink(...values);
        break;
      case Signal.unlink:
        links.onUnlink(...values);
        break;
      case Signal.unlinked:
        links.onUnlinked(...values);
        break;
      case Signal.linkBroke:
        links.onBroke(...values);
        break;
      case Signal.watch:
        watches.onWatch(...values, host.locate(values[1]));
        break;
      case Signal.unwatch:
        watches.onUnwatch(...values);
        break;
      case Signal.down:
        watches.onDown(...values);
        break;
      case Signal.group:
        roster.onGroup(...values);
        if (values[0] === CANDIDATES) host.onGlobalName(String(values[1]), false);
        break;
      case Signal.owner:
        roster.onOwner(...values);
        host.onGlobalName(values[0], !values[3]);
        break;
      case Signal.ready:
        this.becomeReady();
        break;
    }
  }

  /** The caller keeps the time, and says when it is up. */
  private serveCall(id: number, target: Peer, system: boolean, request: string, payload: unknown): void {
    const call = new IncomingCall(target, request, payload, Infinity, system ? SYSTEM : undefined);
    call.node = this.node;
    this.requests.serve(id, call);
    dispatch(target, call);
  }

  /** This side keeps the time, since only here can it be certain that a message was not delivered. */
  private serveOffer(id: number, target: Peer, message: unknown, timeout: number): void {
    this.requests.serve(id, offer(target, message, { timeout }) as Operation<unknown>);
  }

  private serveStart(id: number, behaviour: string, arg: unknown, options: object): void {
    this.requests.serve(id, this.host.start(behaviour, arg, options));
  }

  private becomeReady(): void {
    if (this.ready) return;
    this.ready = true;
    this.early = [];
    this.settle();
    this.host.onReady(this);
  }

  onClose(reason: DownReason): void {
    this.host.onClosing(this);
    this.settle();
    this.requests.onClose();
    this.links.onClose();
    this.watches.onClose();
    for (const name of this.roster.owners.keys()) this.host.onGlobalName(name, true);
    for (const name of this.roster.groupsIn(CANDIDATES)) this.host.onGlobalName(String(name), false);
    this.host.onClosed(this, reason);
    if (!this.session.hasOpened) for (const [to, message] of this.early) deadLetter(to, message, "noconnection");
  }
}

function cast(target: Peer, system: boolean, request: string, payload: unknown): void {
  if (system && request === "stop") requestStop(target, payload);
  else dispatch(target, new Cast(request, payload, system ? SYSTEM : undefined));
}
