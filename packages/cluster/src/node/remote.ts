/** What stands here for a process, a deferred reply or a monitor on another node. */

import type { Op } from "@beamish/actors";
import { deadLetter, type ExitHook, type Peer } from "@beamish/actors/internal";
import { RemotePeer, runExitHook, type SYSTEM } from "@beamish/actors/seams";
import { Printable, preview, printable } from "@beamish/actors/util";
import { Deferred, Refusal } from "@beamish/otp/internal";
import type { Connection } from "../connection/connection.ts";
import type { Identity } from "../wire/format.ts";
import { Signal } from "../wire/signals.ts";
import { RemoteCall, RemoteRequest } from "./remote-waits.ts";

export interface Dialer {
  /** This node's name, while it has one. */
  readonly name: string | undefined;
  /** The connection to a node, which is begun if need be. There is none if there is no way to that node. */
  dial(node: string): Connection | undefined;
  connectionTo(node: string): Connection | undefined;
}

/** A pid or a registered name. It keeps no state of its own, so nothing holds it once the program lets go. */
export class RemotePid extends RemotePeer {
  /** Its only visible field, so that a test's deep comparison tells two apart, and goes no further. */
  readonly id: string;
  readonly #identity: Identity;
  readonly #dialer: Dialer;

  constructor(id: string, identity: Identity, dialer: Dialer) {
    super();
    this.id = id;
    this.#identity = identity;
    this.#dialer = dialer;
  }

  get identity(): Identity {
    return this.#identity;
  }

  /** Only its own node can tell. */
  get alive(): boolean {
    return true;
  }

  deliver(message: unknown): boolean {
    const connection = this.#dial();
    if (connection === undefined) {
      deadLetter(this, message, this.#absence());
    } else if (message instanceof RemoteCall && message.target === this) {
      const { type, request, payload } = message;
      const id = message.enter(connection.requests);
      connection.outbox.sendRequest(Signal.call, [id, this, type !== undefined, request, payload], message);
    } else {
      connection.mail(this, message);
    }
    return true;
  }

  post(signal: unknown): void {
    this.deliver(signal);
  }

  createCall<T>(request: string, payload: unknown, timeout: number, type?: typeof SYSTEM): RemoteCall<T> {
    return new RemoteCall<T>(this, request, payload, timeout, type);
  }

  offer(message: unknown, timeout: number): Op<void> {
    const connection = this.#dial();
    return new RemoteRequest<void>(`offer to ${this}`, { kind: "offer", to: this }, () => {}).begin(
      connection?.requests,
      (id) => connection?.outbox.send(Signal.offer, [id, this, message, timeout]),
    );
  }

  exitSignal(from: Peer, reason: unknown): void {
    this.#dial()?.outbox.send(Signal.exit, [from, this, reason]);
  }

  addLink(from: Peer): void {
    // A name passes for a pid only in the `DOWN` that says that nobody had it.
    if (typeof this.#identity.id === "string") {
      from.linkBroke(this, "noproc");
      return;
    }
    const connection = this.#dial();
    if (connection === undefined) from.linkBroke(this, this.#absence());
    else connection.links.link(from, this);
  }

  removeLink(from: Peer): void {
    this.#connection()?.links.unlink(from, this);
  }

  linkBroke(from: Peer, reason: unknown): void {
    this.#connection()?.links.exited(from, this, reason);
  }

  watch(hook: ExitHook): void {
    const connection = this.#dial();
    if (connection === undefined) runExitHook(hook, this, this.#absence());
    else connection.watches.watch(this, hook);
  }

  unwatch(hook: ExitHook): void {
    this.#connection()?.watches.unwatch(this, hook);
  }

  toString(): string {
    const { node, id } = this.#identity;
    return typeof id === "string" ? `{ node: ${preview(node)}, name: ${preview(id)} }` : `<${printable(node)}.${id}>`;
  }

  #dial(): Connection | undefined {
    return this.#dialer.dial(this.#identity.node);
  }

  #connection(): Connection | undefined {
    return this.#dialer.connectionTo(this.#identity.node);
  }

  /** A pid with this node's own name is one whose process is long gone, or was in an earlier life. */
  #absence(): "noproc" | "noconnection" {
    return this.#identity.node === this.#dialer.name ? "noproc" : "noconnection";
  }
}

/** Its answer goes to the node of the server that deferred it, which takes only the first. */
export class RemoteFrom extends Deferred {
  readonly #identity: Identity;
  readonly #dialer: Dialer;

  constructor(identity: Identity, dialer: Dialer) {
    super(null);
    this.#identity = identity;
    this.#dialer = dialer;
  }

  override answer(value: unknown): void {
    const fails = value instanceof Refusal;
    this.#dialer.dial(this.#identity.node)?.outbox.send(Signal.answer, [this, fails, fails ? value.error : value]);
  }
}

/** It can be compared and sent on, as when a `DOWN` is forwarded. */
export class RemoteRef extends Printable {
  readonly id: string;

  constructor({ node, id }: Identity) {
    super();
    this.id = `${printable(node)}.${id}`;
  }

  toString(): string {
    return `#Ref<${this.id}>`;
  }
}
