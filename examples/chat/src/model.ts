// A stand-in for a language model. With a real one, store the text so far as the job's progress, ask the model to
// continue from that, and pass it `job.signal`.
import type { Self } from "beamish";

const TOKEN_MS = 50;
const MAX_COUNT = 1000;

const HOW = `I am a job that runs beside this room. Each word that you see was committed to the room's log before it \
was sent, together with a note of how far I have come. Your browser only follows that log.

So try to break me. Reload the page, and it reads the history and follows on from the last entry. Open another window, \
and both show the same words. Or use kill -9 on the replica that is named below, and I will go on elsewhere from the \
very next word.`;

/** The same prompt always gets the same answer. */
export function answerTo(prompt: string): string {
  const [, limit] = /\bcount to (\d+)/i.exec(prompt) ?? [];
  if (limit !== undefined) {
    const numbers = Array.from({ length: Math.min(Number(limit), MAX_COUNT) }, (_, n) => n + 1);
    return ["Here goes:", ...numbers].join(" ");
  }
  const letters = [...prompt];
  const quote = letters.length > 80 ? `${letters.slice(0, 80).join("")}…` : prompt;
  return `You said “${quote}”. I am only a mock, so all that I can tell you is how this answer reaches you.\n\n${HOW}`;
}

/** Gives the answer a word at a time, without the first `skip`. */
export async function* model(prompt: string, skip: number, self: Self): AsyncGenerator<string> {
  const tokens = answerTo(prompt).match(/\S+\s*/g) ?? [];
  for (const token of tokens.slice(skip)) {
    await self.sleep(TOKEN_MS);
    yield token;
  }
}
