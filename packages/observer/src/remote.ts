/** What a node loads when another node's observer first asks about it. Users can't import this. */

import { currentRuntime } from "@beamish/actors/internal";
import { agentFor } from "./views/agent.ts";
import type { Question, Reply } from "./views/question.ts";

export function answerNode(question: unknown): Promise<Reply> {
  return agentFor(currentRuntime()).answer(question as Question);
}
