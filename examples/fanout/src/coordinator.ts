import { type Exit, type Pid, type Self, type Steps, sendAfter, sendExit, type Timer } from "beamish";

/** One attempt at a job. It runs in a process of its own, so it is free to throw or to hang. */
export type Work<R> = (self: Self<never>, job: number, attempt: number) => Steps<R>;

export type Outcome<R> = { job: number; attempts: number } & ({ ok: true; value: R } | { ok: false; reason: unknown });

export interface Plan<R> {
  /** The jobs are numbered from 1 to this. */
  jobs: number;
  workers: number;
  retries: number;
  timeout: number;
  work: Work<R>;
  /** Called once for each job, when it has succeeded or has run out of retries. */
  report(outcome: Outcome<R>): void;
}

type Message = Exit | { type: "overdue"; pid: Pid };

/** The result travels in the exit reason, so an attempt ends in exactly one message, however it ends. */
function* worker<R>(self: Self<never>, work: Work<R>, job: number, attempt: number): Steps<void> {
  self.exit({ shutdown: yield* work(self, job, attempt) });
}

/** Runs every job on at most `plan.workers` processes, and returns when all are accounted for. */
export function* coordinator<R>(self: Self<Message>, plan: Plan<R>): Steps<void> {
  const running = new Map<Pid, { job: number; attempts: number; deadline: Timer }>();
  let started = 0;

  function attempt(job: number, attempts: number): void {
    const pid = self.spawnLink(worker<R>, plan.work, job, attempts);
    running.set(pid, { job, attempts, deadline: sendAfter(plan.timeout, self, { type: "overdue", pid }) });
  }

  self.trapExits();
  while (started < plan.jobs || running.size > 0) {
    while (started < plan.jobs && running.size < plan.workers) attempt(++started, 1);

    const message = yield* self.receive();
    if (message.type === "overdue") {
      sendExit(message.pid, "timeout");
      continue;
    }

    const { pid, reason } = message;
    const ended = running.get(pid);
    // An exit signal from anyone but a worker tells us to stop. The links take the workers with us.
    if (!ended) return self.exit(reason);
    const { job, attempts, deadline } = ended;
    running.delete(pid);
    deadline.cancel();

    if (isResult<R>(reason)) plan.report({ job, attempts, ok: true, value: reason.shutdown });
    else if (attempts <= plan.retries) attempt(job, attempts + 1);
    else plan.report({ job, attempts, ok: false, reason });
  }
}

function isResult<R>(reason: unknown): reason is { shutdown: R } {
  return typeof reason === "object" && reason !== null && "shutdown" in reason;
}
