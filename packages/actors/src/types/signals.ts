import type { Pid } from "./address.ts";

/** Identifies one monitor, in its `DOWN` message and to `demonitor`. Refs compare with `===`. */
export interface Ref {
  /** Tells a ref from other objects for the compiler; absent at run time. */
  readonly "~ref": true;
  /** Gives a form for logs. To tell refs apart, compare them with `===`. */
  toString(): string;
}

/** The message that a process gets in place of an exit signal, once it has called `self.trapExits()`. */
export interface Exit {
  /** Select these messages with `self.receive("EXIT")`. */
  readonly type: "EXIT";
  /** The linked process that exited, or the one that called `sendExit`. */
  readonly pid: Pid;
  /**
   * What was given to `sendExit`, or why the linked process exited: `"normal"` if it returned, `"shutdown"`,
   * `"killed"`, `"noproc"`, `"noconnection"`, or what it threw.
   */
  readonly reason: unknown;
}

/** The news that a monitored process has exited. */
export interface Down {
  /** Select these messages with `self.receive("DOWN")`. */
  readonly type: "DOWN";
  /** What `monitor` returned, to tell several monitors apart. */
  readonly ref: Ref;
  /** The process that has exited. */
  readonly pid: Pid;
  /**
   * Why it exited: `"normal"` if it returned, `"shutdown"`, `"killed"`, or what it threw. It is `"noproc"` if it was
   * gone already, and `"noconnection"` if its node was lost.
   */
  readonly reason: unknown;
}
