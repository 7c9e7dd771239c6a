import { type Exit, type Pid, type Self, type Steps, send, sendAfter, sendExit, type Timer } from "beamish";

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

type Message<R> = { type: "result"; pid: Pid; value: R } | { type: "overdue"; pid: Pid } | Exit;

interface Attempt<R> {
  job: number;
  attempts: number;
  deadline: Timer;
  result: { value: R } | undefined;
}

function* worker<R>(self: Self<never>, boss: Pid<Message<R>>, work: Work<R>, job: number, attempt: number): Steps {
  send(boss, { type: "result", pid: self, value: yield* work(self, job, attempt) });
}

/** Runs every job on at most `plan.workers` processes, and returns when all are accounted for. */
export function* coordinator<R>(self: Self<Message<R>>, plan: Plan<R>): Steps {
  const running = new Map<Pid, Attempt<R>>();
  let started = 0;

  function start(job: number, attempts: number): void {
    const pid = self.spawnLink(worker<R>, self, plan.work, job, attempts);
    const deadline = sendAfter(plan.timeout, self, { type: "overdue", pid });
    running.set(pid, { job, attempts, deadline, result: undefined });
  }

  // However a worker ends, its EXIT comes once, and after its result. Counting only then, no job is lost or doubled.
  function settle({ job, attempts, deadline, result }: Attempt<R>, { pid, reason }: Exit): void {
    running.delete(pid);
    deadline.cancel();
    if (result) plan.report({ job, attempts, ok: true, value: result.value });
    else if (attempts <= plan.retries) start(job, attempts + 1);
    else plan.report({ job, attempts, ok: false, reason });
  }

  self.trapExits();
  while (started < plan.jobs || running.size > 0) {
    while (started < plan.jobs && running.size < plan.workers) start(++started, 1);

    const message = yield* self.receive();
    const attempt = running.get(message.pid);
    switch (message.type) {
      case "result":
        if (attempt) attempt.result = message;
        break;
      case "overdue":
        sendExit(message.pid, "timeout");
        break;
      case "EXIT":
        // From anyone but a worker, it tells us to stop. The links take the workers with us.
        if (!attempt) self.exit(message.reason);
        settle(attempt, message);
    }
  }
}
