/** What a scheduler runs: a process, a turn at a time. */
export interface Runnable {
  /** The run queue's link. It belongs to the scheduler. */
  nextInLine: Runnable | null;
  run(): void;
}

/** The seam that decides who runs next, and when the event loop gets the thread back. */
export interface Scheduler {
  /** How many processes are waiting for a turn. */
  readonly runQueueLength: number;
  /** Gives a process a turn, never on the caller's stack. It must not be in the run queue already. */
  schedule(runnable: Runnable): void;
  /** Whether the running process may do one more thing in this turn, or must go to the back of the run queue. */
  mayContinue(): boolean;
  /** The clock's time when it was last read, which is at most a few steps ago. It spares a reading for each message. */
  recentTime(): number;
  /** Runs `work` once the event loop has been served. */
  later(work: () => void): void;
  /** Called where `operation` is awaited. Gives what to call once it has settled, so that `resume` runs in its turn. */
  resumption(resume: () => void, operation: object): () => void;
}
