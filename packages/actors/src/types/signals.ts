import type { Pid } from "./address.ts";

/** One monitor. Refs compare with `===`. */
export interface Ref {
  /** Tells a ref from other objects for the compiler; absent at run time. */
  readonly "~ref": true;
  toString(): string;
}

/** An exit signal, as a process that traps exits receives it. */
export interface Exit {
  readonly type: "EXIT";
  readonly pid: Pid;
  readonly reason: unknown;
}

/** The news that a monitored process has exited. */
export interface Down {
  readonly type: "DOWN";
  readonly ref: Ref;
  readonly pid: Pid;
  readonly reason: unknown;
}
