/** Sees the kernel at work. `P` is a process, `C` a call and `H` an exit hook. */
export interface Observer<P, C, H> {
  spawned?(process: P): void;
  exited?(process: P): void;
  /** Someone has asked to hear of an exit that has already happened. */
  watchedAfterExit?(process: P, hook: H): void;
  /** A message has reached a process, or found it dead. */
  mail?(to: P, message: unknown): void;
  /** The process whose turn it is has taken a message. */
  took?(message: unknown): void;
  /** A call has settled. */
  settled?(call: C): void;
  turnBegan?(process: P): void;
  turnEnded?(process: P): void;
}
