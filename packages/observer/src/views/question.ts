/** How a page's node asks another, or itself. Nodes of different releases meet here, so only add to it. */

import { plainCall, type Runtime } from "@beamish/actors/internal";
import { hasCode, preview } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import type { Permissions } from "../protocol.ts";
import { outlookOf } from "./nodes.ts";

/** After this long a node counts as silent. The page's own patience is longer. */
export const VIEW_MS = 2000;
export const ACTION_MS = 8000;

export interface Question {
  readonly kind: "view" | "action";
  readonly name: string;
  readonly query: string;
  /** The nodes that it has yet to go through, with the one that is to answer last. */
  readonly route: readonly string[];
  /** What the page's own observer allows. The node that answers may allow less. */
  readonly permissions: Permissions;
  /** The page's node, for the log. */
  readonly from: string | undefined;
}

/** Undefined `data` isn't known yet, and null says that there is no such thing. */
export interface Answered<Data = unknown> {
  readonly data: Data | null | undefined;
  readonly isPartial: boolean;
}

export type Reply = Answered | { readonly status: number; readonly message: string };

/** A request that can't be answered, with its HTTP status. From 500 up, it was a good one. */
export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const TOO_OLD = 501;
export const UNAVAILABLE = 503;
export const SILENT = 504;

/** Passes a question on to the next node of its route. */
export async function forward(runtime: Runtime, question: Question): Promise<Reply> {
  const [next = "", ...route] = question.route;
  const node = `Node ${preview(next)}`;
  const others = otherNodes(runtime);
  // A name from a page's address must not make this node dial.
  if (others === null || !outlookOf(runtime, 0)?.nodes.includes(next))
    throw new Refused(UNAVAILABLE, `${node} isn't connected.`);
  const isView = question.kind === "view";
  try {
    return await plainCall<Reply>(others.observerOn(next), "ask", { ...question, route }, isView ? VIEW_MS : ACTION_MS);
  } catch (error) {
    const doubt = isView ? "" : " It may yet do what was asked.";
    if (hasCode(error, "noproc"))
      throw new Refused(TOO_OLD, `${node} runs an earlier release of Beamish, which can't answer this page.`);
    if (hasCode(error, "timeout"))
      throw new Refused(SILENT, `Node ${preview(question.route.at(-1))} isn't answering.${doubt}`);
    throw new Refused(UNAVAILABLE, `${node} couldn't answer: ${preview(error)}.${doubt}`);
  }
}

export function integerIn(query: URLSearchParams, name: string, fallback?: number): number {
  const value = query.has(name) ? Number(query.get(name) || Number.NaN) : fallback;
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  throw new Refused(400, `${name} must be a whole number.`);
}
