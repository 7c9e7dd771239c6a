// An entity whose turns and jobs append to its log, and the followers of one OS process.
import { setTimeout as delay } from "node:timers/promises";

export function defineRooms({ defineEntity, defineJob, defineLog }) {
  const answer = defineJob({
    retry: { attempts: Infinity, min: 10, max: 50 },
    // It ignores its signal, as a run on a frozen node must.
    async run(job, said) {
      for (let token = (job.progress ?? 0) + 1; token <= 10; token++) {
        const appended = job.append({ said, token }, { progress: token });
        if (token % 3 !== 0) await appended;
        await delay(said % 20);
      }
    },
  });
  return defineEntity({
    name: "Account",
    init: () => ({ answering: 0 }),
    log: defineLog(),
    jobs: { answer },
    reads: { answering: (ctx) => ctx.state.answering },
    calls: {
      async say(ctx, said) {
        const seq = ctx.append({ said, token: 0 });
        if (said % 3 === 0) await delay(5);
        if (said % 11 === 0) return ctx.fail(Object.assign(new Error("refused"), { code: "undone" }));
        ctx.startJob("answer", said);
        ctx.state.answering++;
        return seq;
      },
    },
    done: { answer: (ctx) => ctx.state.answering-- },
  });
}

/** Each entry is reported as it comes, so that a kill hides nothing that was seen. */
export async function report(room, { name, after, pause }) {
  try {
    for await (const entry of room.follow({ after })) {
      process.send({ follower: name, entry }, () => {});
      if (pause) await delay(pause);
    }
  } catch (error) {
    process.send({ follower: name, entry: String(error) }, () => {});
  }
}
