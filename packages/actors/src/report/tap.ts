/** Sees the kernel at work. Its methods run inside the kernel, so they must not throw. */
export interface Observer<P, C> {
  spawned?(process: P): void;
  exited?(process: P): void;
  /** A message has reached a process, or found it dead. */
  mail?(to: P, message: unknown): void;
  /** The process whose turn it is has taken a message. */
  took?(message: unknown): void;
  /** A call has settled. */
  settled?(call: C): void;
  turnBegan?(process: P): void;
  turnEnded?(process: P): void;
}

/** Null unless something is watching, so that the kernel pays one comparison at each of these points. */
export const tap: { observer: Required<Observer<unknown, unknown>> | null } = { observer: null };

/** The process whose async code is running, while an observer is working that out. */
export const continuation: { process: object | null } = { process: null };
