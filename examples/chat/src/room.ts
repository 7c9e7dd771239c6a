import { defineEntity, defineJob, defineLog, type EntityContext, type Job } from "beamish/entities";
import type { Ending, Entry } from "./entry.ts";
import { model } from "./model.ts";

export const MAX_ANSWERS = 3;

interface State {
  messages: number;
  /** The job of each answer that is being written. */
  writing: Map<number, string>;
}

/** Streams an answer into the log. If its replica dies, another runs it again, from the progress that was stored. */
const write = defineJob({
  retry: { attempts: 100, max: 5000 }, // Each death uses one, and `--chaos` brings many.
  async run(job: Job<Entry, number>, { answer, prompt }: { answer: number; prompt: string }): Promise<void> {
    await job.append({ type: "writer", answer, pid: process.pid });
    let written = job.progress ?? 0;
    for await (const text of model(prompt, written, job.self)) {
      // The token and the count are one commit, so no later run can skip a token or repeat one.
      await job.append({ type: "token", answer, text }, { progress: ++written });
    }
  },
});

/** What is said goes in the log, so the state stays small however long the room lives. */
export const Room = defineEntity({
  name: "ChatDemoRoom",
  init: (): State => ({ messages: 0, writing: new Map() }),
  log: defineLog<Entry>({ maxEntries: 100_000 }),
  jobs: { write },
  calls: {
    say(ctx, { name, text, ask }: { name: string; text: string; ask: boolean }) {
      if (ask && ctx.state.writing.size >= MAX_ANSWERS) {
        const message = `The assistant is writing ${MAX_ANSWERS} answers here. Wait for one, or stop it.`;
        return ctx.fail(Object.assign(new Error(message), { code: "busy" }));
      }
      ctx.state.messages++;
      const seq = ctx.append({ type: "message", name, text });
      if (ask) {
        const answer = ctx.append({ type: "answer" });
        ctx.state.writing.set(answer, ctx.startJob("write", { answer, prompt: text }));
      }
      return seq;
    },
    stop(ctx, answer: number): void {
      const job = ctx.state.writing.get(answer);
      if (job === undefined) return;
      ctx.cancelJob(job);
      end(ctx, answer, "stopped");
    },
  },
  done: { write: (ctx, _result, { payload }) => end(ctx, payload.answer, "finished") },
  failed: { write: (ctx, _error, { payload }) => end(ctx, payload.answer, "failed") },
});

function end(ctx: EntityContext<State, unknown, Entry>, answer: number, how: Ending): void {
  ctx.state.writing.delete(answer);
  ctx.append({ type: "end", answer, how });
}
