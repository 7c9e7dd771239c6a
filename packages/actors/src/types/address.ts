/**
 * A process that accepts messages of type `M`. Pids compare with `===` and print as `<0.42>`.
 * A bare `Pid` is any process: you can link to it or monitor it, but not send to it.
 */
export interface Pid<in M = never> {
  /** Carries `M` for the compiler; absent at run time. */
  readonly "~accepts": (message: M) => void;
  toString(): string;
}

/** A registered name whose process accepts `M`. At run time it is the plain string. */
export type Name<M = never> = string & { readonly "~names": (message: M) => void };

/** A name that is kept somewhere else, such as a Registry's key. */
export interface Via<in M = never> {
  /** Carries `M` for the compiler; absent at run time. */
  readonly "~via": (message: M) => void;
  toString(): string;
}

/** A string that is not a typed `Name`, so that a typed one can't pass for it and skip the check. */
type PlainName = string & { readonly "~names"?: never };

/** Any name that a process can be given. */
export type AnyName<M = never> = Name<M> | Via<M> | PlainName;

/** Where to send an `M`: a pid, a name, or a name on another node. */
export type Address<M = never> = Pid<M> | AnyName<M> | { readonly node: string; readonly name: Name<M> | PlainName };
