import type { Op, Pid, Self, WaitOptions } from "@beamish/actors";
import type { ChildOptions, ChildSpec, Failure, Handle, StartOptions } from "@beamish/otp";
import type {
  CallHint,
  CallsOf,
  CastHint,
  CastsOf,
  Eventually,
  Handler,
  NoPayload,
  PayloadOf,
  ReplyOf,
  Schema,
  SchemaHandlers,
  Versioned,
} from "@beamish/otp/internal";
import type { EndedJob, JobDefinition, JobPayload, JobResult, StoredJob } from "./job-types.ts";
import type { FollowOptions, HistoryOptions, HistoryPage, LogDefinition, LogFollower } from "./log-types.ts";

// Stores

/** Where entities are kept: a `sqliteStore`, a `postgresStore` or a `memoryStore`. */
export interface Store {
  /** Tells it from other objects for the compiler; absent at run time. */
  readonly "~store": true;
}

/** What `memoryStore` makes. */
export interface MemoryStore extends Store {
  /**
   * Fails the next commit that changes something: `"before"` it is applied, which is the default, or `"after"`, as
   * when a database's answer is lost. Call it again to fail the one after that too.
   */
  failNextCommit(when?: "before" | "after"): void;
  /** Fails everything that is asked of it, until it is called with `false`. */
  setDown(isDown: boolean): void;
}

/** What `postgresStore` needs of a `pg.Pool`. */
export interface PostgresPool {
  /** How many clients it has. A lone `Client` has no such count. */
  readonly totalCount: number;
  /** Lends a client. */
  connect(): Promise<{
    /**
     * Gives the client back to the pool, or with `true` closes its connection.
     */
    release(destroy?: boolean): void;
  }>;
}

/** What `postgresStore` takes after its URL or pool. */
export interface PostgresStoreOptions {
  /** The schema of the tables, which is made if need be. Without it, the search path decides, once, at the start. */
  readonly schema?: string | undefined;
}

/** The type of `postgresStore`. */
export interface PostgresStoreApi {
  /**
   * A store in PostgreSQL, which several nodes can share. Give it a URL, and it keeps a small pool with the driver `pg`.
   * Or give it a `pg.Pool` of your own, which it never ends.
   */
  (urlOrPool: string | PostgresPool, options?: PostgresStoreOptions): Store;
  /**
   * The SQL that makes the tables, for a DBA or a migration tool to run in advance. It leaves alone whatever exists.
   *
   * @example
   * console.log(postgresStore.ddl({ schema: "entities" }));
   */
  ddl(options?: PostgresStoreOptions): string;
}

// Definitions

/** The first argument of an entity's handlers. Nothing that it does takes effect unless the turn is committed. */
export interface EntityContext<S, Jobs = unknown, Entry = unknown> {
  /** The key that this entity is addressed by. */
  readonly key: string;
  /** This turn's own copy of the state. Change it or replace it. */
  state: S;
  /** The number of the last entry of its log, with this turn's own. It is 0 before the first. */
  readonly seq: number;
  /** The entity's process, which lasts only while it is loaded. */
  readonly self: Self;
  /** Aborts when the caller cancels or times out, or the entity's process ends, as it does when it is unloaded. */
  readonly signal: AbortSignal;
  /** Return the result to undo the turn, and reject the call with `error`. */
  fail(error: unknown): Failure;
  /** Stores a cast to an entity along with this turn, so that it is handled exactly once. */
  cast<Casts, R extends keyof Casts & string>(
    to: EntityHandle<unknown, Casts>,
    request: R,
    ...payload: PayloadOf<Casts[R]>
  ): void;
  /**
   * Stores one of its own casts, to be handled after `ms`. It replaces the last timer of that name, even a parked one.
   */
  setTimer(name: string, ms: number, request: string, payload?: unknown): void;
  /** Removes the timer of that name, if there is one. */
  cancelTimer(name: string): void;
  /** Stores one of its `jobs` along with this turn, to begin once that is committed. Gives the job's id. */
  startJob<Name extends keyof Jobs & string>(name: Name, ...payload: JobPayload<Jobs[Name]>): string;
  /** Ends the job with that id, if this entity has one whose outcome hasn't been handled. It then has no outcome. */
  cancelJob(id: string): void;
  /** Adds an entry to its `log` along with this turn. Gives the entry's number. */
  append(entry: Entry): number;
  /**
   * Removes the stored state, and the timers, jobs and entries that it has so far. The next request begins with `init`,
   * unless `state` is replaced afterwards.
   */
  delete(): void;
}

/** The first argument of an entity's `reads`. */
export interface ReadContext<S> {
  /** The key that this entity is addressed by. */
  readonly key: string;
  /** The last committed state. All reads share it, so it is frozen. */
  readonly state: S;
  /** The number of the last entry that was committed with it, or before. Follow `after` this to miss nothing. */
  readonly seq: number;
  /** Return the result to reject the call with `error`. */
  fail(error: unknown): Failure;
}

/** What `defineEntity` takes. */
export interface EntitySpec<S, Calls, Casts, Schemas = unknown, Jobs = unknown, Reads = unknown, Entry = never>
  extends Omit<Versioned<NoInfer<S>>, "revert"> {
  /** Its rows are stored under this, so it can never change. Up to 64 letters, digits, `_`, `.` and `-`. */
  readonly name: string;
  /** Gives the state of a key that has none stored. That isn't written until a turn changes it. */
  readonly init: (key: string) => Eventually<S>;
  /** A Standard Schema for the payload of any call or cast. The handler gets its output. */
  readonly schemas?: Schemas & Record<string, Schema>;
  /** What a handler returns is the reply. */
  readonly calls?: Calls &
    Record<string, Handler<EntityContext<S, NoInfer<Jobs>, NoInfer<Entry>>>> &
    SchemaHandlers<NoInfer<Schemas>, EntityContext<S, NoInfer<Jobs>, NoInfer<Entry>>>;
  /** Handlers for stored casts and timers. One that throws is tried again. */
  readonly casts?: Casts &
    Record<string, Handler<EntityContext<S, NoInfer<Jobs>, NoInfer<Entry>>>> &
    SchemaHandlers<NoInfer<Schemas>, EntityContext<S, NoInfer<Jobs>, NoInfer<Entry>>>;
  /** Calls that only look. They wait for no turn, and see the last committed state. */
  readonly reads?: Reads & Record<string, Handler<ReadContext<S>>> & SchemaHandlers<NoInfer<Schemas>, ReadContext<S>>;
  /** What `ctx.startJob` can start. Each is stored under its name here. */
  readonly jobs?: Jobs & Record<string, JobDefinition<never, unknown, NoInfer<Entry>>>;
  /** Gives each key a log, which `ctx.append` and `job.append` add to. */
  readonly log?: LogDefinition<Entry> | undefined;
  /** For a job that has returned, a turn that gets its result. One that throws is tried again, as a cast is. */
  readonly done?: NoInfer<{
    readonly [Name in keyof Jobs]?: (
      ctx: EntityContext<S, Jobs, Entry>,
      result: JobResult<Jobs[Name]>,
      job: EndedJob<JobPayload<Jobs[Name]>[0]>,
    ) => unknown;
  }>;
  /** For a job that has failed for good, a turn that gets its last error, with the name, message and plain fields. */
  readonly failed?: NoInfer<{
    readonly [Name in keyof Jobs]?: (
      ctx: EntityContext<S, Jobs, Entry>,
      error: unknown,
      job: EndedJob<JobPayload<Jobs[Name]>[0]>,
    ) => unknown;
  }>;
  /** What a crash report or the observer shows in place of the state. */
  readonly formatState?: (state: S) => unknown;
  /** How its stored casts and timers are tried again. A field that is left out is as `Entities` has it. */
  readonly retry?: RetryOptions | undefined;
  /** How many milliseconds a turn may last, in place of the `turnTimeout` of `Entities`. */
  readonly turnTimeout?: number | undefined;
}

/** The options of a call or a cast to an entity. */
export interface RequestOptions extends WaitOptions {
  /**
   * Makes a repeat safe: a request to this key that has the id of an earlier one isn't run, and gets the first reply.
   */
  readonly id?: string | undefined;
}

/** What follows a request's name: its payload, and then the options. */
type RequestArguments<P> = P extends []
  ? [payload?: NoPayload | undefined, options?: RequestOptions]
  : P extends unknown[]
    ? [...P, options?: RequestOptions]
    : never;

/** A way to talk to one entity, wherever it is, and whether it is loaded or not. */
export interface EntityHandle<Calls, Casts, Entry = unknown> {
  /** The name of its definition. */
  readonly type: string;
  /** The key that was passed to `at`. */
  readonly key: string;
  /** Lets the compiler tell handles apart; absent at run time. */
  readonly "~calls"?: CallsOf<Calls>;
  /** Lets the compiler tell handles apart; absent at run time. */
  readonly "~casts"?: CastsOf<Casts>;
  /**
   * Runs a turn, and gives its reply once all that it saw is on disk. The default timeout is 5 s.
   *
   * Fails with `exited` if the handler throws, `unstorable`, `unreadable`, `invalid_payload`, `unknown_request`,
   * `overloaded`, `noproc`, `unsendable` or `cancelled`. After `timeout` or `unavailable` the outcome is unknown:
   * repeat it with its `id`.
   *
   * @example
   * const Counter = defineEntity({
   *   name: "Counter",
   *   init: () => 0,
   *   calls: { add: (ctx, by: number) => (ctx.state += by) },
   * });
   * await Entities.start({ store: memoryStore(), entities: [Counter] });
   * const total = await Counter.at("visits").call("add", 1, { id: "request-17" });
   */
  call<R extends (keyof Calls & string) | CastHint<Casts>>(
    request: R,
    ...args: R extends keyof Calls ? RequestArguments<PayloadOf<Calls[R]>> : unknown[]
  ): Op<[keyof Calls] extends [never] ? unknown : ReplyOf<Calls[R & keyof Calls]>>;
  /** Stores a cast, and resolves once it is on disk. It is then handled exactly once. It can fail as a call can. */
  cast<R extends (keyof Casts & string) | CallHint<Calls>>(
    request: R,
    ...args: R extends keyof Casts ? RequestArguments<PayloadOf<Casts[R]>> : unknown[]
  ): Op<void>;
  /**
   * A page of its log, which is the newest unless `before` or `after` says otherwise. It loads no entity.
   *
   * Fails with `invalid_argument` for a cursor that is past the end, `unreadable`, `unavailable`, `noproc`, `timeout`
   * or `cancelled`.
   */
  history(options?: HistoryOptions): Op<HistoryPage<Entry>>;
  /**
   * Gives each committed entry of its log once, in order, and waits for more, through handovers and outages. It ends
   * with its `signal`, a `break` or `shutdown`.
   *
   * Throws `invalid_argument` for a bad cursor. The loop fails with that if the cursor is past the end, with `truncated`
   * if entries that it needs are gone, and with `noproc` if nobody serves the type as it begins.
   *
   * @example
   * const Room = defineEntity({
   *   name: "Room",
   *   init: () => ({}),
   *   log: defineLog<string>(),
   *   calls: { say: (ctx, text: string) => ctx.append(text) },
   * });
   * await Entities.start({ store: memoryStore(), entities: [Room] });
   * await Room.at("lobby").call("say", "bye");
   * for await (const { entry } of Room.at("lobby").follow({ after: 0 })) if (entry === "bye") break;
   */
  follow(options?: FollowOptions): LogFollower<Entry>;
}

/** Which page of a listing to give. */
export interface PageOptions<Cursor> extends WaitOptions {
  /** The `next` of the page before. */
  readonly after?: Cursor | undefined;
  /** The most entries on the page: 100 by default, and 10,000 at most. */
  readonly limit?: number | undefined;
}

/** Which jobs to list. */
export interface JobPageOptions extends PageOptions<string> {
  /** Only those of this entity. */
  readonly key?: string | undefined;
  /** Only those with this status. */
  readonly status?: StoredJob["status"] | undefined;
}

/** A stored cast or a timer that has failed too often. */
export interface ParkedCast {
  /** What `retryParked` and `dropParked` take. */
  readonly id: number;
  /** The entity that it is for. */
  readonly key: string;
  /** The name of the cast. */
  readonly request: string;
  /** As it was sent, or its text if that is damaged. */
  readonly payload: unknown;
  /** Its name, if it is a timer. */
  readonly timer: string | undefined;
  /** How often it was tried. */
  readonly attempts: number;
  /** What it last failed with, as text. */
  readonly error: string;
  /** When it was parked, in milliseconds since 1970. */
  readonly parkedAt: number;
}

/** What `defineEntity` makes. */
export interface EntityDefinition<Calls = unknown, Casts = unknown, Entry = unknown> {
  /** The name that its rows are stored under. */
  readonly name: string;
  /** A handle for a key: any string of up to 256 characters. Nothing is loaded until a request is made. */
  at(key: string): EntityHandle<Calls, Casts, Entry>;
  /** A page of the keys that have a stored state. `next` is undefined on the last. */
  keys(options?: PageOptions<string>): Op<{
    /**
     * The keys on this page, each as `at` takes it.
     */
    readonly keys: string[];
    /**
     * Pass it as `after` to get the next page. It is `undefined` on the last.
     */
    readonly next: string | undefined;
  }>;
  /** A page of the parked casts, oldest first. `next` is undefined on the last. */
  parked(options?: PageOptions<number>): Op<{
    /**
     * The parked casts on this page, oldest first.
     */
    readonly casts: ParkedCast[];
    /**
     * Pass it as `after` to get the next page. It is `undefined` on the last.
     */
    readonly next: number | undefined;
  }>;
  /** A page of its jobs, by key and then oldest first. `next` is undefined on the last. */
  jobs(options?: JobPageOptions): Op<{
    /**
     * The jobs on this page.
     */
    readonly jobs: StoredJob[];
    /**
     * Pass it as `after` to get the next page. It is `undefined` on the last.
     */
    readonly next: string | undefined;
  }>;
  /** Gives a parked cast all its attempts again. False if no cast of this type is parked with that id. */
  retryParked(id: number, options?: WaitOptions): Op<boolean>;
  /** Deletes a parked cast. False if no cast of this type is parked with that id. */
  dropParked(id: number, options?: WaitOptions): Op<boolean>;
  /**
   * Deletes a key's state, casts, timers, jobs and entries without running any of its code, so it works on a key that is
   * damaged or hung. The ids of its requests are still remembered. False if there was nothing to delete.
   */
  erase(key: string, options?: WaitOptions): Op<boolean>;
}

// Running them

/** What `Entities.start` and `Entities.child` take. Times are in milliseconds. */
export interface EntitiesSpec {
  /** Where they are kept. */
  readonly store: Store;
  /** The types that this node serves. */
  readonly entities: readonly EntityDefinition[];
  /** How long an entity stays in memory after its last turn: a minute by default. */
  readonly idleTimeout?: number | undefined;
  /** Past this many, the least recently used are unloaded: 10,000 by default. One with work to do never is. */
  readonly maxLoaded?: number | undefined;
  /** The same for the size of their states as stored: 64 MiB by default. They take about five times that in memory. */
  readonly maxLoadedBytes?: number | undefined;
  /** Past this many unanswered requests, more fail with `overloaded`: 100,000 by default. */
  readonly maxPending?: number | undefined;
  /** The most bytes that a state, a payload or a reply may take as stored: 1 MiB by default, and 16 MiB at most. */
  readonly maxSize?: number | undefined;
  /** How long a request's `id` is remembered: a day by default. */
  readonly keepIds?: number | undefined;
  /** How a stored cast that throws is tried again. */
  readonly retry?: RetryOptions | undefined;
  /**
   * A turn that lasts longer is ended and undone, and counts as a failure. There is no limit by default, but a turn that
   * lasts 10 s is reported. `Infinity` turns that off.
   */
  readonly turnTimeout?: number | undefined;
  /** How long turns that are under way get to finish, when their shard moves or `Entities` stops: 3 s by default. */
  readonly drain?: number | undefined;
  /** How long a node may be silent before others take its shards: 10 s by default. Only PostgreSQL has leases. */
  readonly lease?: number | undefined;
  /** How long a start keeps trying a store that is down, which may be `Infinity`. By default it tries once. */
  readonly waitForStore?: number | undefined;
}

/** The wait before each attempt doubles from `min` to `max`. */
export interface RetryOptions {
  /** How often it is tried in all, before it is parked: 8 by default. */
  readonly attempts?: number | undefined;
  /** The first wait, in milliseconds: 250 by default. */
  readonly min?: number | undefined;
  /** The longest wait, in milliseconds: a minute by default. */
  readonly max?: number | undefined;
}

/** The type of `Entities`. */
export interface EntitiesApi {
  /**
   * Opens the store, and serves the entities until it is stopped. Fails with `start_failed`, whose `cause` is
   * `unavailable`, `unreadable`, `unsupported` or `already_started`.
   *
   * @example
   * const Counter = defineEntity({ name: "Counter", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
   * const entities = await Entities.start({ store: sqliteStore("counters.db"), entities: [Counter] });
   * await entities.stop();
   */
  start(spec: EntitiesSpec, options?: StartOptions): Op<Handle<Pid>>;
  /** Describes it as a supervisor's child. Put it before the children that call entities, and after the node. */
  child(spec: EntitiesSpec, options?: ChildOptions): ChildSpec<Handle<Pid>>;
}
