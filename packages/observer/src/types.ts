import type { Address, Op, Pid } from "@beamish/actors";
import type { ChildOptions, ChildSpec, Handle, StartOptions } from "@beamish/otp";

/** Where the observer listens, and what it may show and do. */
export interface ObserverOptions {
  /** The TCP port to listen on. With 0, the default, it takes a free one. */
  readonly port?: number | undefined;
  /** The address to listen on: `"127.0.0.1"` by default. */
  readonly host?: string | undefined;
  /** The host names by which a browser may reach it, besides `host` and those of loopback. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** 16 to 200 letters, digits, `_` and `-`, so that `url` is the same after a deploy. It is random by default. */
  readonly token?: string | undefined;
  /** Shows states, through `formatState`, and what messages carry. Off by default. */
  readonly showStates?: boolean | undefined;
  /** Lets the page kill a process. Off by default. */
  readonly allowKill?: boolean | undefined;
}

/** A running observer. */
export interface ObserverHandle<P = Pid> extends Handle<P> {
  /** What to open in a browser. It holds the token, so treat it as a password. Throws `noproc` unless it is running. */
  readonly url: string;
}

/** The type of `Observer`. */
export interface ObserverApi {
  /**
   * Begins to listen. Fails with `start_failed` if it can't, as when the port is taken.
   *
   * @example
   * const observer = await Observer.start({ port: 0 });
   * console.log(`Open ${observer.url}`);
   */
  start(options?: ObserverOptions, startOptions?: StartOptions): Op<ObserverHandle>;
  /** Describes it as a supervisor's child. Give it a name, and read its `url` with `at`. Restarts keep the token. */
  child(options?: ObserverOptions, childOptions?: ChildOptions): ChildSpec<ObserverHandle>;
  /** A handle for the observer that is at this address, on this node. */
  at(address: Address): ObserverHandle<Pid | undefined>;
}
