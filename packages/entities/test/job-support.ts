import { defineEntity, defineJob } from "beamish/entities";

/** An entity with one job `work`, whose outcomes it notes in a state of a real size. */
export function defineWorker(job, more = {}) {
  return defineEntity({
    name: "Worker",
    init: () => ({ outcomes: [], lines: Array.from({ length: 100 }, (_, line) => ({ line, text: "a line of text" })) }),
    jobs: { work: defineJob(job) },
    reads: { outcomes: (ctx) => ctx.state.outcomes },
    calls: {
      start: (ctx, payload) => ctx.startJob("work", payload),
      cancel: (ctx, id) => ctx.cancelJob(id),
      run: (ctx, handler) => handler(ctx),
    },
    done: { work: (ctx, result, job) => ctx.state.outcomes.push({ result, ...job }) },
    failed: {
      work: (ctx, error, job) => ctx.state.outcomes.push({ error: error?.message ?? error, code: error?.code, ...job }),
    },
    ...more,
  });
}

/** Each way to write a job from steps that yield what they wait for. */
export const jobStyles = {
  generator: (steps) =>
    function* (job, payload) {
      const routine = steps(job, payload);
      for (let step = routine.next(); ; ) {
        if (step.done) return step.value;
        let resume: () => IteratorResult<unknown>;
        try {
          const value = yield* step.value;
          resume = () => routine.next(value);
        } catch (error) {
          resume = () => routine.throw(error);
        }
        step = resume();
      }
    },
  async: (steps) => async (job, payload) => {
    const routine = steps(job, payload);
    let step = routine.next();
    while (!step.done) {
      const [outcome] = await Promise.allSettled([step.value]);
      step = outcome.status === "fulfilled" ? routine.next(outcome.value) : routine.throw(outcome.reason);
    }
    return step.value;
  },
};
