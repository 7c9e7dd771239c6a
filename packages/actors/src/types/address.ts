/**
 * The id of a process that accepts messages of type `M`. Pids compare with `===` and print as `<0.42>`. A bare `Pid` is
 * any process: you can link to it or monitor it, but not send to it.
 */
export interface Pid<in M = never> {
  /** Carries `M` for the compiler; absent at run time. */
  readonly "~accepts": (message: M) => void;
  /** Gives a form for logs, such as `<0.42>`, or `<b.42>` for a process on the node `b`. */
  toString(): string;
}

/** As a destination, a name serves for any part of `M`. These two are for the compiler, and absent at run time. */
interface Destination<in M> {
  /** Carries what may be sent to the name, for the compiler; absent at run time. */
  readonly "~delivers": (message: M) => void;
}

/** As a label, it needs a process that accepts all of `M`, unless it is untyped. */
interface Binding<out M> {
  /** Carries what the name's holder must accept, for the compiler; absent at run time. */
  readonly "~requires": M;
}

/** What a process must accept to take a name for `M`: nothing, if the name is untyped. */
type MustAccept<M> = unknown extends M ? never : M;

/** A registered name whose process accepts `M`. At run time it is the plain string. */
export type Name<M = unknown> = string & Destination<M> & Binding<MustAccept<M>>;

/** A name that is kept somewhere else, such as a Registry's key. */
export interface Via<M = unknown> extends Destination<M>, Binding<MustAccept<M>> {
  /** Gives a form for logs and errors, such as `carts["ada"]` for a Registry's key. */
  toString(): string;
}

/** A string that is not a typed `Name`, so that a typed one can't pass for it and skip the check. */
type PlainName = string & {
  /**
   * Keeps typed names out, for the compiler; absent at run time.
   */
  readonly "~delivers"?: never;
};

/** Any name to which an `M` can be sent. */
export type AnyName<M = never> = Destination<M> | PlainName;

/** Any name that a process that accepts `M` can take. */
export type NameFor<M> = Binding<M> | PlainName;

/** Where to send an `M`: a pid, a name, or a name on another node. */
export type Address<M = never> =
  | Pid<M>
  | AnyName<M>
  | {
      /**
       * The name of the node that the process is on.
       */
      readonly node: string;
      /**
       * The name that the process has registered there. It is looked up when the message arrives.
       */
      readonly name: (string & Destination<M>) | PlainName;
    };
