// An entity that starts and cancels jobs, and keeps the books on their outcomes. Each run is noted in a file.
import { appendFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";

export function defineTasks({ defineEntity, defineJob }, journal) {
  const work = defineJob({
    retry: { attempts: Infinity, min: 10, max: 50 },
    concurrency: 8,
    // It ignores its signal, as a run on a frozen node must.
    async run(job, n) {
      appendFileSync(journal, `${job.id} ${job.attempt}\n`);
      await delay(n % 50);
      await job.save(job.attempt);
      await delay(n % 70);
      if (n % 3 === 0 && job.attempt === 1) throw new Error("flaky");
      return n % 7 === 0 ? job.fail(job.attempt) : job.attempt;
    },
  });
  const die = defineJob({
    retry: { attempts: 3 },
    run(job) {
      appendFileSync(journal, `${job.attempt}\n`);
      process.kill(process.pid, "SIGKILL");
    },
  });
  const note = (ctx, attempt, { id }) => ctx.state.outcomes.push({ id, attempt });
  return defineEntity({
    name: "Account",
    init: () => ({ started: [], cancelled: [], outcomes: [] }),
    jobs: { work, die },
    reads: { books: (ctx) => ctx.state },
    calls: {
      start(ctx, n) {
        const id = ctx.startJob("work", n);
        if (n % 11 === 0) return ctx.fail(Object.assign(new Error("refused"), { code: "undone" }));
        return ctx.state.started.push(id) && id;
      },
      cancel(ctx, id) {
        ctx.cancelJob(id);
        if (!ctx.state.outcomes.some((outcome) => outcome.id === id)) ctx.state.cancelled.push(id);
      },
      die: (ctx) => ctx.startJob("die"),
    },
    done: { work: note },
    failed: { work: note, die: (ctx, error) => ctx.state.outcomes.push(error.message) },
  });
}
