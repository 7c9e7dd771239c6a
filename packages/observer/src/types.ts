import type { Address, Op, Pid } from "@beamish/actors";
import type { ChildOptions, ChildSpec, Handle, StartOptions } from "@beamish/otp";

/** Where the observer listens, and what it may show and do. */
export interface ObserverOptions {
  /** With `false` it opens no port, and is reached through `handle`, `fetch`, or the page of another node. */
  readonly listen?: boolean | undefined;
  /** The TCP port to listen on. With 0, the default, it takes a free one. */
  readonly port?: number | undefined;
  /** The address to listen on: `"127.0.0.1"` by default. */
  readonly host?: string | undefined;
  /** The host names by which a browser may reach it, besides `host` and those of loopback. */
  readonly allowedHosts?: readonly string[] | undefined;
  /**
   * 16 to 200 letters, digits, `_` and `-`, so that `url` is the same after a deploy. It is random by default. With
   * `listen: false` it may be `false`, for an observer that is mounted behind a login.
   */
  readonly token?: string | false | undefined;
  /** Shows states, through `formatState`, and what messages carry. Off by default. */
  readonly showStates?: boolean | undefined;
  /** Lets the page kill a process. Off by default. */
  readonly allowKill?: boolean | undefined;
  /** Lets the page retry or drop parked casts, cancel a job, and restart a stopped child. Off by default. */
  readonly allowActions?: boolean | undefined;
}

/** What `handle` reads of a request of `node:http`, or of a framework that is built on it. */
export interface ObserverRequest {
  /** Such as `"GET"`. */
  readonly method?: string | undefined;
  /** Only its query matters. */
  readonly url?: string | undefined;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

/** What `handle` uses of a response of `node:http`. */
export interface ObserverResponse {
  /** Is called once, with the status and all the headers. */
  writeHead(status: number, headers: Record<string, string>): unknown;
  /** Is called once, with the whole body. */
  end(body: string): unknown;
}

/** A running observer. */
export interface ObserverHandle<P = Pid> extends Handle<P> {
  /**
   * What to open in a browser. It holds the token, so treat it as a password. Throws `noproc` unless it is running, and
   * `unsupported` with `listen: false`.
   */
  readonly url: string;
  /**
   * Serves the page from a server of your own, at whichever one path you send its `GET` and `POST` requests from. It
   * never rejects, and answers 503 while no observer is running.
   *
   * @example
   * const observer = await Observer.start({ listen: false, token: "a-long-secret-of-your-own" });
   * const onRequest = observer.handle; // For `http.createServer`, or `app.all("/observer", login, onRequest)`.
   */
  readonly handle: (request: ObserverRequest, response: ObserverResponse) => Promise<void>;
  /** As `handle`, for a server that has the web's `Request` and `Response`. */
  readonly fetch: (request: Request) => Promise<Response>;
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
